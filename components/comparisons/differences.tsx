import type { JSX } from "preact";
import type { Difference } from "@/lib/comparisons/shared/report.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { compareMessages } from "@/lib/i18n/compare.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { isStatus } from "@/lib/users/model/summary.ts";

function wording(locale: Locale, field: Difference["field"], value: string): string {
  const { yes, no } = compareMessages[locale];
  if (field === "suspended") return value === "true" ? yes : no;
  const isAboutStatus = field === "status" || field === "deletedAt";
  return isAboutStatus && isStatus(value) ? commonMessages[locale].status[value] : value;
}

/** Each differing field, with its two values side by side. */
export function Differences(
  { locale, copy, differences }: { locale: Locale; copy: string; differences: Difference[] },
): JSX.Element {
  const t = compareMessages[locale];
  return (
    <dl class="differences">
      {differences.map(({ field, ...values }) => (
        <div key={field}>
          <dt>{t.fields[field]}</dt>
          {([["Kratos", values.kratos], [copy, values.copy]] as const).map(([side, value]) => (
            <dd key={side}>
              <span class="difference-side">{side}</span>
              {value
                ? <bdi>{wording(locale, field, value)}</bdi>
                : <span class="muted">{t.none}</span>}
            </dd>
          ))}
        </div>
      ))}
    </dl>
  );
}
