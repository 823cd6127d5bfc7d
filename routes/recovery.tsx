import { FlowCard } from "@/components/auth/flow_card.tsx";
import { FlowProblem } from "@/components/auth/flow_problem.tsx";
import { BarePage } from "@/components/shell/bare_page.tsx";
import { define } from "@/lib/http/define.ts";
import { authMessages } from "@/lib/i18n/auth.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";
import { flowPage } from "@/lib/sign_in/flow_page.ts";

export const handler = define.handlers({ GET: flowPage("recovery") });

export default define.page<typeof handler>(({ req, data }) => {
  if (!("flow" in data)) return <FlowProblem req={req} {...data} />;
  const locale = localeOf(req);
  const t = authMessages[locale];
  return (
    <BarePage req={req}>
      <FlowCard locale={locale} flow={data.flow} title={t.recovery} note={t.recoveryNote} />
      <p class="auth-aside">
        <a href="/sign-in">{t.backToSignIn}</a>
      </p>
    </BarePage>
  );
});
