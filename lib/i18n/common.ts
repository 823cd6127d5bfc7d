import { defineMessages } from "./locale.ts";

/** Words that many features share, in the browser too. */
export const commonMessages = defineMessages({
  en: {
    cancel: "Cancel",
    close: "Close",
    retry: "Try again",
    loading: "Loading…",
    signIn: "Sign in",
    signOut: "Sign out",
    status: {
      active: "Active",
      suspended: "Suspended",
      on_leave: "On leave",
      archived: "Archived",
    },
  },
  ko: {
    cancel: "취소",
    close: "닫기",
    retry: "다시 시도",
    loading: "불러오는 중…",
    signIn: "로그인",
    signOut: "로그아웃",
    status: { active: "활성", suspended: "정지", on_leave: "휴직", archived: "보관됨" },
  },
});
