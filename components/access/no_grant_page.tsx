import type { JSX } from "preact";
import { BarePage } from "@/components/shell/bare_page.tsx";
import { Button, LinkButton } from "@/components/ui/button.tsx";
import { Card } from "@/components/ui/card.tsx";
import { EmptyState } from "@/components/ui/empty_state.tsx";
import { LOCK, REFRESH } from "@/components/ui/icons.ts";
import { Stylesheet } from "@/components/ui/stylesheet.tsx";
import { noGrantMessages } from "@/lib/i18n/access.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { explainStatus } from "@/lib/i18n/errors.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";

interface Props {
  req: Request;
  identityId: string;
  firstAdminStep: string;
  hasKeto: boolean;
}

/** For someone who is signed in and holds no role, as every operator is on the first run. */
export function NoGrantPage({ req, identityId, firstAdminStep, hasKeto }: Props): JSX.Element {
  const locale = localeOf(req);
  const t = noGrantMessages[locale];
  const actions = (
    <form class="cluster" method="post" action="/sign-out">
      <LinkButton href="/admin/users" icon={REFRESH} aria-current="false">{t.check}</LinkButton>
      <Button type="submit">{commonMessages[locale].signOut}</Button>
    </form>
  );
  return (
    <BarePage req={req} wide>
      <Stylesheet name="access" />
      <div class="card" role="alert">
        <EmptyState
          icon={LOCK}
          heading="h1"
          title={explainStatus(locale, 403)[0]}
          actions={actions}
        >
          <p>{t.advice}</p>
          <p class="own-id">
            {t.id} <code>{identityId}</code>
          </p>
        </EmptyState>
      </div>
      <Card title={t.first} description={hasKeto ? t.withKeto : t.withoutKeto}>
        <pre class="command"><code>{firstAdminStep}</code></pre>
      </Card>
    </BarePage>
  );
}
