import type { JSX } from "preact";
import { commonMessages } from "@/lib/i18n/common.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { statusChoiceMessages } from "@/lib/i18n/status_choice.ts";
import { type Status, STATUSES } from "@/lib/users/model/summary.ts";

interface Props {
  locale: Locale;
  value: Status | null;
  onChange(status: Status): void;
}

/** Radio buttons that say what each status does. Styled by choices.css. */
export function StatusChoice({ locale, value, onChange }: Props): JSX.Element {
  const t = statusChoiceMessages[locale];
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
