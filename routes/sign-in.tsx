import { BarePage } from "@/components/shell/bare_page.tsx";
import { DemoAccounts } from "@/components/sign_in/demo_accounts.tsx";
import { FlowCard } from "@/components/sign_in/flow_card.tsx";
import { FlowProblem } from "@/components/sign_in/flow_problem.tsx";
import { Button, LinkButton } from "@/components/ui/button.tsx";
import { enteredIdentifier } from "@/lib/access/sign_in/flow_forms.ts";
import { flowPage, restartLink } from "@/lib/access/sign_in/flow_page.ts";
import { define } from "@/lib/http/define.ts";
import { authMessages } from "@/lib/i18n/auth.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";

export const handler = define.handlers({ GET: flowPage("login") });

export default define.page<typeof handler>(({ req, state, data }) => {
  if (!("flow" in data)) return <FlowProblem req={req} {...data} />;
  const locale = localeOf(req);
  const t = authMessages[locale];
  const { flow } = data;
  const step = flow.requested_aal === "aal2" ? "secondFactor" : flow.refresh ? "confirm" : "signIn";
  const isFirst = step === "signIn";
  const identifier = enteredIdentifier(flow);
  const isForRoster = !state.isOAuth2Login;
  return (
    <BarePage req={req}>
      <FlowCard
        locale={locale}
        flow={flow}
        title={isFirst && !isForRoster ? t.signInToApp : t[step]}
        note={identifier ?? (isFirst && isForRoster ? t.signInNote : undefined)}
      >
        {isFirst && identifier !== null && (
          <LinkButton variant="ghost" href={restartLink(flow)} aria-current="false">
            {t.otherAccount}
          </LinkButton>
        )}
        {!isFirst && (
          <form method="post" action="/sign-out">
            <Button type="submit" variant="ghost">{t.otherAccount}</Button>
          </form>
        )}
      </FlowCard>
      {isFirst && state.services.settings.demoUrl && <DemoAccounts locale={locale} />}
    </BarePage>
  );
});
