import type { JSX } from "preact";
import { LinkButton } from "@/components/ui/button.tsx";
import { Card } from "@/components/ui/card.tsx";
import { useReply } from "@/lib/browser/use_reply.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { rawMessages } from "@/lib/i18n/raw_identity.ts";
import type { RawIdentity } from "@/lib/users/help_desk/raw_identity.ts";
import type { UserDetail } from "@/lib/users/write/detail.ts";
import { Loaded } from "./parts.tsx";

const FIELDS = ["metadataPublic", "metadataAdmin"] as const;

/** For global admins. Metadata may hold other applications' secrets, so it starts folded. */
export function MetadataCard(
  { locale, user, revision }: { locale: Locale; user: UserDetail; revision: number },
): JSX.Element {
  const t = rawMessages[locale];
  const path = `/admin/users/${user.id}/raw`;
  const reply = useReply<RawIdentity>(`/v1${path}`, revision);
  return (
    <Card title={t.title} actions={<LinkButton small href={path}>{t.editTitle}</LinkButton>}>
      <Loaded {...{ locale, reply }}>
        {(raw) => {
          const filled = FIELDS.filter((field) => raw[field] !== null);
          if (filled.length === 0 && !raw.externalId) return <p class="muted">{t.empty}</p>;
          return (
            <>
              {raw.externalId && (
                <dl class="facts">
                  <dt>{t.fields.externalId}</dt>
                  <dd>{raw.externalId}</dd>
                </dl>
              )}
              {filled.map((field) => (
                <details key={field}>
                  <summary>{t.fields[field]}</summary>
                  <pre class="raw-json">{JSON.stringify(raw[field], null, 2)}</pre>
                </details>
              ))}
            </>
          );
        }}
      </Loaded>
    </Card>
  );
}
