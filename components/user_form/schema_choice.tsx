import type { JSX } from "preact";
import { Card } from "@/components/ui/card.tsx";
import type { Locale } from "@/lib/i18n/locale.ts";
import { mappingMessages } from "@/lib/i18n/mapping.ts";
import type { UserForm } from "@/lib/users/write/form.ts";

/** Links to the new-user form of each identity schema, where there are several. */
export function SchemaChoice(
  { locale, schemaId, schemaChoices }: UserForm & { locale: Locale },
): JSX.Element | null {
  if (schemaChoices.length < 2) return null;
  const t = mappingMessages[locale];
  return (
    <div class="narrow schema-choice">
      <Card title={t.chooseSchema} description={t.chooseSchemaNote}>
        <div class="segmented" role="group" aria-label={t.chooseSchema}>
          {schemaChoices.map(({ id, title }) => (
            <a
              key={id}
              href={`/admin/users/new?${new URLSearchParams({ schemaId: id })}`}
              title={title ?? undefined}
              aria-current={id === schemaId ? "true" : "false"}
            >
              {id}
            </a>
          ))}
        </div>
      </Card>
    </div>
  );
}
