import { defineMessages } from "./locale.ts";

export const bulkMessages = defineMessages({
  en: {
    label: "Actions on the selected users",
    selected: (count: string) => `${count} selected`,
    clear: "Clear the selection",
    selectAll: (count: string | null) => count ? `Select all ${count}` : "Select all matches",
    tooMany: (limit: string) =>
      `At most ${limit} users can be selected at once. Narrow the search or add a filter.`,
    mirrorNotReady: "The matches cannot be counted exactly until the mirror is up to date.",
    counted: (count: string, search: string) =>
      `${count} matching ${count === "1" ? "user" : "users"}${search && ` for “${search}”`}`,
    countedAdvice:
      "Nobody is added after this count. A user who no longer matches when their turn comes is skipped.",
    actions: { status: "Change status", tenant: "Move to tenant", end_sessions: "End sessions" },
    chooseTenant: "Choose a tenant",
    tenantAdvice: "This becomes their primary tenant. Appointments and joined tenants stay.",
    sessionsAdvice: "They are signed out on every device, and can sign in again.",
    ownSessions: "You are one of them, and will be signed out last.",
    apply: (count: string) => `Apply to ${count}`,
    stop: "Stop",
    progress: (done: string, all: string) => `${done} of ${all}`,
    outcomes: { done: "Done", unchanged: "No change", skipped: "Skipped", failed: "Failed" },
    noLongerMatches: "No longer matches the search and filters.",
    more: (count: string) => `${count} more, none of whom failed, are not listed.`,
    notTried: (count: string) => `${count} not tried; they stay selected.`,
    results: "Results",
  },
  ko: {
    label: "선택한 사용자에 대한 작업",
    selected: (count) => `${count}명 선택`,
    clear: "선택 해제",
    selectAll: (count) => count ? `${count}명 모두 선택` : "검색 결과 모두 선택",
    tooMany: (limit) =>
      `한 번에 ${limit}명까지 선택할 수 있습니다. 검색어나 필터로 범위를 좁히세요.`,
    mirrorNotReady: "미러가 최신 상태가 되어야 대상을 정확히 셀 수 있습니다.",
    counted: (count, search) => `${search && `‘${search}’ 검색 `}조건에 맞는 사용자 ${count}명`,
    countedAdvice:
      "이후에 조건에 맞게 된 사용자는 포함하지 않고, 처리할 때 조건에서 벗어난 사용자는 건너뜁니다.",
    actions: { status: "상태 변경", tenant: "소속 이동", end_sessions: "세션 종료" },
    chooseTenant: "테넌트 선택",
    tenantAdvice: "선택한 테넌트가 주 소속이 됩니다. 겸직과 가입한 테넌트는 그대로입니다.",
    sessionsAdvice: "모든 기기에서 로그아웃됩니다. 사용자는 다시 로그인할 수 있습니다.",
    ownSessions: "본인도 대상에 포함되어 있어 마지막에 로그아웃됩니다.",
    apply: (count) => `${count}명에게 적용`,
    stop: "중지",
    progress: (done, all) => `${all}명 중 ${done}명`,
    outcomes: { done: "완료", unchanged: "변경 없음", skipped: "건너뜀", failed: "실패" },
    noLongerMatches: "더 이상 검색어와 필터에 맞지 않습니다.",
    more: (count) => `나머지 ${count}명은 실패하지 않았으며 목록에서 생략했습니다.`,
    notTried: (count) => `${count}명은 처리하지 않았으며 선택된 채로 남습니다.`,
    results: "결과",
  },
});
