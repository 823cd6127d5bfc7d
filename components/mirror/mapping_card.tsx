import type { JSX } from "preact";
import { Badge } from "@/components/ui/badge.tsx";
import { Card } from "@/components/ui/card.tsx";
import type { Locale } from "@/lib/i18n/locale.ts";
import { mappingMessages } from "@/lib/i18n/mapping.ts";
import type { FieldReport, SchemaReport } from "@/lib/users/model/mapping_report.ts";

function Pointers({ locale, report }: { locale: Locale; report: FieldReport }): JSX.Element {
  const t = mappingMessages[locale];
  const { pointers, undeclared, alternatives } = report;
  return (
    <>
      <div class="cluster">
        {pointers.length === 0 && <span class="muted">{t.none}</span>}
        {pointers.map((pointer) => <code key={pointer}>{pointer}</code>)}
        {undeclared.length > 0 && <Badge tone="warning">{t.undeclared}</Badge>}
      </div>
      {alternatives.length > 0 && (
        <div class="mapping-alternatives muted">
          {t.alternative}
          {alternatives.map(({ configLine }) => <code key={configLine}>{configLine}</code>)}
        </div>
      )}
    </>
  );
}

export function MappingCard(
  { locale, schemas }: { locale: Locale; schemas: SchemaReport[] },
): JSX.Element {
  const t = mappingMessages[locale];
  return (
    <Card flush title={t.title} description={t.description}>
      <table class="table mapping-table">
        <thead>
          <tr>
            {[t.schema, t.field, t.readFrom, t.source].map((heading) => (
              <th key={heading} scope="col">{heading}</th>
            ))}
          </tr>
        </thead>
        {schemas.map(({ schemaId, fields }) => (
          <tbody key={schemaId} data-schema-id={schemaId}>
            {fields.map((report, at) => (
              <tr key={report.field}>
                {at === 0 && <th scope="rowgroup" rowSpan={fields.length}>{schemaId}</th>}
                <td>{t.fields[report.field]}</td>
                <td>
                  <Pointers locale={locale} report={report} />
                </td>
                <td class="muted">{t.sources[report.source]}</td>
              </tr>
            ))}
          </tbody>
        ))}
      </table>
    </Card>
  );
}
