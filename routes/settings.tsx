import { BarePage } from "@/components/shell/bare_page.tsx";
import { FlowMessages, MethodForm } from "@/components/sign_in/flow_form.tsx";
import { FlowProblem } from "@/components/sign_in/flow_problem.tsx";
import { Button, LinkButton } from "@/components/ui/button.tsx";
import { Card } from "@/components/ui/card.tsx";
import { PageHeader } from "@/components/ui/page_header.tsx";
import { formsOf } from "@/lib/access/sign_in/flow_forms.ts";
import { flowPage } from "@/lib/access/sign_in/flow_page.ts";
import { define } from "@/lib/http/define.ts";
import { authMessages } from "@/lib/i18n/auth.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";
import { shellMessages } from "@/lib/i18n/shell.ts";

/** Kratos's message after a recovery, when the password is the one thing to change. */
const RECOVERED = 1060001;

export const handler = define.handlers({
  async GET(ctx) {
    const { req, state } = ctx;
    // Only someone with a role is offered the list of users.
    await state.services.access.admit(req.headers).then((one) => state.requester = one, () => {});
    return await flowPage("settings")(ctx);
  },
});

// Outside the admin shell, because anyone whom an admin sent a recovery code ends up here.
export default define.page<typeof handler>(({ req, data, state }) => {
  if (!("flow" in data)) return <FlowProblem req={req} {...data} />;
  const locale = localeOf(req);
  const t = authMessages[locale];
  const titles: Partial<Record<string, string>> = t.methods;
  const { flow } = data;
  const isRecovered = flow.ui.messages.some(({ id }) => id === RECOVERED);
  return (
    <BarePage req={req} wide>
      <PageHeader title={t.settings}>
        {state.requester && (
          <LinkButton href="/admin/users">{shellMessages[locale].toUsers}</LinkButton>
        )}
        <form method="post" action="/sign-out">
          <Button type="submit">{shellMessages[locale].sections.signOut}</Button>
        </form>
      </PageHeader>
      <FlowMessages locale={locale} messages={flow.ui.messages} />
      {formsOf(flow).map((form) => (
        <Card key={form.group} title={titles[form.group] ?? form.group}>
          <MethodForm {...{ locale, flow, form }} main={isRecovered && form.group === "password"} />
        </Card>
      ))}
    </BarePage>
  );
});
