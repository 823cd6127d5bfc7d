import type { JSX } from "preact";
import { BarePage } from "@/components/shell/bare_page.tsx";
import { LinkButton } from "@/components/ui/button.tsx";
import { EmptyState } from "@/components/ui/empty_state.tsx";
import { ALERT } from "@/components/ui/icons.ts";
import { authMessages } from "@/lib/i18n/auth.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";

/** The page for a flow that cannot go on. Only a click starts another, so nothing loops. */
export function FlowProblem(
  { req, problem, reason }: { req: Request; problem: "cookies" | "refused"; reason?: string },
): JSX.Element {
  const t = authMessages[localeOf(req)];
  const again = (
    <LinkButton href={new URL(req.url).pathname} aria-current="false">{t.startAgain}</LinkButton>
  );
  return (
    <BarePage req={req}>
      <div class="card" role="alert">
        <EmptyState heading="h1" icon={ALERT} tone="danger" title={t[problem]} actions={again}>
          <p>{t[`${problem}Advice`]}</p>
          {reason && <code class="cause" lang="en">{reason}</code>}
        </EmptyState>
      </div>
    </BarePage>
  );
}
