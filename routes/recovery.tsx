import { BarePage } from "@/components/shell/bare_page.tsx";
import { FlowCard } from "@/components/sign_in/flow_card.tsx";
import { FlowProblem } from "@/components/sign_in/flow_problem.tsx";
import { flowPage } from "@/lib/access/sign_in/flow_page.ts";
import { define } from "@/lib/http/define.ts";
import { authMessages } from "@/lib/i18n/auth.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";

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
