import type { JSX } from "preact";
import { Card } from "@/components/ui/card.tsx";
import { commonMessages } from "@/lib/i18n/common.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { transferMessages } from "@/lib/i18n/transfer.ts";
import type { ColumnField } from "@/lib/users/import_export/columns.ts";

interface Props {
  locale: Locale;
  columns: readonly { field: ColumnField; heading: string }[];
  /** A tenant that this admin could name. */
  slug: string;
}

export function ColumnGuide({ locale, columns, slug }: Props): JSX.Element {
  const t = transferMessages[locale];
  const korean = locale === "ko";
  const examples: Partial<Record<ColumnField, string>> = {
    "email": korean ? "haneul.kim@example.com" : "ada.park@example.com",
    "name": korean ? "김하늘" : "Ada Park",
    "phone": "010-5555-0142",
    "loginIds": korean ? "hnkim" : "apark",
    "status": korean ? commonMessages.ko.status.active : "active",
    "tenantSlug": slug,
    "appointments": `${slug}:${korean ? "팀장" : "Team lead"}`,
    "joinedTenants": slug,
    "metadata.department": korean ? "영업 1팀" : "Sales",
    "metadata.employee_number": "00123",
  };
  return (
    <Card title={t.columns} description={t.columnsNote} flush>
      <table class="table column-guide">
        <thead>
          <tr>
            <th scope="col">{t.column}</th>
            <th scope="col">{t.example}</th>
            <th scope="col">{t.note}</th>
          </tr>
        </thead>
        <tbody>
          {columns.map(({ field, heading }) => (
            <tr key={field}>
              <th scope="row">{heading}</th>
              <td>{examples[field]}</td>
              <td class="muted">{field.startsWith("metadata.") ? t.metadata : t.notes[field]}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </Card>
  );
}
