import type { JSX } from "preact";
import { commonMessages } from "@/lib/i18n/common.ts";
import { defineMessages, type Locale } from "@/lib/i18n/locale.ts";
import { type Status, STATUSES } from "@/lib/model/status.ts";

const messages = defineMessages<Record<Status | "legend", string>>({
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
    archived: "기록은 남겨 복원할 수 있고, 로그인을 막고 세션을 종료합니다.",
  },
});

interface Props {
  locale: Locale;
  value: Status | null;
  onChange(status: Status): void;
}

/** Radio buttons that say what each status does. Styled by choices.css. */
export function StatusChoice({ locale, value, onChange }: Props): JSX.Element {
  const t = messages[locale];
  return (
    <div class="choices" role="radiogroup" aria-label={t.legend}>
      {STATUSES.map((status) => (
        <label key={status}>
          <input
            type="radio"
            name="new-status"
            checked={status === value}
            onChange={() => onChange(status)}
          />
          <strong>{commonMessages[locale].status[status]}</strong>
          <small>{t[status]}</small>
        </label>
      ))}
    </div>
  );
}
