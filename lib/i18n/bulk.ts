import { defineMessages } from "./locale.ts";

export const bulkMessages = defineMessages({
  en: {
    label: "Actions on the selected users",
    selected: (count: string) => `${count} selected`,
    clear: "Clear the selection",
    actions: { status: "Change status", tenant: "Move to tenant", end_sessions: "End sessions" },
    chooseTenant: "Choose a tenant",
    tenantAdvice: "This becomes their primary tenant. Appointments and joined tenants stay.",
    sessionsAdvice: "They are signed out on every device, and can sign in again.",
    apply: (count: string) => `Apply to ${count}`,
    stop: "Stop",
    progress: (done: string, all: string) => `${done} of ${all}`,
    outcomes: { done: "Done", unchanged: "No change", failed: "Failed" },
    notTried: (count: string) => `${count} not tried; they stay selected.`,
    results: "Results",
  },
  ko: {
    label: "선택한 사용자에 대한 작업",
    selected: (count) => `${count}명 선택`,
    clear: "선택 해제",
    actions: { status: "상태 변경", tenant: "소속 이동", end_sessions: "세션 종료" },
    chooseTenant: "테넌트 선택",
    tenantAdvice: "선택한 테넌트가 주 소속이 됩니다. 겸직과 가입한 테넌트는 그대로입니다.",
    sessionsAdvice: "모든 기기에서 로그아웃됩니다. 사용자는 다시 로그인할 수 있습니다.",
    apply: (count) => `${count}명에게 적용`,
    stop: "중지",
    progress: (done, all) => `${all}명 중 ${done}명`,
    outcomes: { done: "완료", unchanged: "변경 없음", failed: "실패" },
    notTried: (count) => `${count}명은 처리하지 않았으며 선택된 채로 남습니다.`,
    results: "결과",
  },
});
