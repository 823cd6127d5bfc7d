import { page } from "fresh";
import { Stylesheet } from "@/components/ui/stylesheet.tsx";
import UserPage from "@/islands/user_page.tsx";
import { actorOf } from "@/lib/access/access.ts";
import { define } from "@/lib/http/define.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";
import { readForm } from "@/lib/users/write/form.ts";

export const handler = define.handlers({
  async GET({ params, state: { services, requester } }) {
    const { user, fields, tenants } = await readForm(services, actorOf(requester), params.id!);
    const historyEnabled = services.history !== null;
    return page({ user: user!, fields, tenantsEnabled: tenants !== null, historyEnabled });
  },
});

export default define.page<typeof handler>(({ req, data, state: { requester } }) => (
  <>
    <Stylesheet name="user_page" />
    <Stylesheet name="choices" />
    <Stylesheet name="history" />
    <UserPage
      {...data}
      locale={localeOf(req)}
      requester={{ id: requester.identity.id, sessionId: requester.sessionId }}
    />
  </>
));
