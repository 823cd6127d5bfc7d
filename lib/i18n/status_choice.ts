import type { Status } from "@/lib/users/model/summary.ts";
import { defineMessages } from "./locale.ts";

export const statusChoiceMessages = defineMessages<Record<Status | "legend", string>>({
  en: {
    legend: "Status",
    active: "Can sign in.",
    suspended: "Barred from signing in. Sessions end.",
    on_leave: "Away for a time, and cannot sign in. Sessions end.",
    archived: "Has left. The record is kept and can be restored. Sessions end.",
  },
  ko: {
    legend: "상태",
    active: "로그인할 수 있습니다.",
    suspended: "로그인을 막고 세션을 종료합니다.",
    on_leave: "휴직하는 동안 로그인을 막고 세션을 종료합니다.",
    archived: "로그인을 막고 세션을 종료합니다. 기록은 남으므로 복원할 수 있습니다.",
  },
});
