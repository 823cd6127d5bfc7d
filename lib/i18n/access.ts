import { defineMessages } from "./locale.ts";

export const noGrantMessages = defineMessages({
  en: {
    advice: "You are signed in, but hold no role. Send your ID to an admin.",
    id: "Your ID",
    first: "Setting up Roster? Make yourself the first admin",
    withKeto:
      "Run this where Keto’s write API can be reached, with KETO_WRITE_URL set to its address.",
    withoutKeto: "Set this in Roster’s environment, and restart it.",
    check: "Check again",
  },
  ko: {
    advice: "로그인했지만 부여된 역할이 없습니다. 관리자에게 아래 ID를 전달하세요.",
    id: "내 ID",
    first: "Roster를 처음 설치했다면 자신을 첫 관리자로 지정하세요",
    withKeto: "Keto 쓰기 API에 접근할 수 있는 곳에서 KETO_WRITE_URL에 그 주소를 넣고 실행하세요.",
    withoutKeto: "Roster의 환경 변수에 다음을 설정하고 다시 시작하세요.",
    check: "다시 확인",
  },
});
