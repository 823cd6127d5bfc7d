import { defineMessages, type Locale } from "./locale.ts";

type Explanation = [title: string, advice: string];

const messages = defineMessages<Record<0 | 400 | 401 | 403 | 404 | 429 | 500 | 503, Explanation>>({
  en: {
    0: ["Roster cannot be reached", "Check your connection, then try again."],
    400: ["This request is not valid", "The address may be mistyped or out of date."],
    401: ["Your session has ended", "Sign in again to pick up where you left off."],
    403: ["You do not have access", "Ask a global admin for a grant, or use another account."],
    404: ["Not found", "It does not exist, or it is outside the tenants that you manage."],
    429: ["Too many requests", "Wait a moment, then try again."],
    500: ["Something went wrong", "The cause is in the server’s log."],
    503: ["Temporarily unavailable", "A service that Roster depends on is not answering."],
  },
  ko: {
    0: ["Roster에 연결할 수 없습니다", "네트워크 연결을 확인한 뒤 다시 시도하세요."],
    400: ["올바르지 않은 요청입니다", "주소가 잘못되었거나 오래되었을 수 있습니다."],
    401: ["세션이 만료되었습니다", "다시 로그인하면 보던 곳에서 이어집니다."],
    403: ["접근 권한이 없습니다", "전체 관리자에게 권한을 요청하거나 다른 계정을 사용하세요."],
    404: ["찾을 수 없습니다", "존재하지 않거나 관리하는 테넌트 밖에 있습니다."],
    429: ["요청이 너무 많습니다", "잠시 후 다시 시도하세요."],
    500: ["문제가 발생했습니다", "원인은 서버 로그에서 확인할 수 있습니다."],
    503: ["일시적으로 사용할 수 없습니다", "Roster가 사용하는 서비스가 응답하지 않습니다."],
  },
});

export const filterNotIndexed = defineMessages<Explanation>({
  en: ["This filter is not ready yet", "It works once the mirror has been rebuilt."],
  ko: ["아직 사용할 수 없는 필터입니다", "미러를 다시 만든 뒤에 사용할 수 있습니다."],
});

/** What an HTTP status means to an admin; 0 is a request that got no reply. */
export function explainStatus(locale: Locale, status: number): Explanation {
  const known: Partial<Record<number, Explanation>> = messages[locale];
  return known[status] ?? messages[locale][status > 500 ? 503 : 400];
}
