import { page } from "fresh";
import { PageHeader } from "@/components/ui/page_header.tsx";
import { Stylesheet } from "@/components/ui/stylesheet.tsx";
import { SchemaChoice } from "@/components/user_form/schema_choice.tsx";
import UserForm from "@/islands/user_form.tsx";
import { actorOf } from "@/lib/access/access.ts";
import { requireRole } from "@/lib/access/scope.ts";
import { define } from "@/lib/http/define.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";
import { userFieldMessages } from "@/lib/i18n/user_fields.ts";
import { userFormMessages } from "@/lib/i18n/user_form.ts";
import { readForm } from "@/lib/users/write/form.ts";

export const handler = define.handlers({
  async GET({ url, state: { services, requester } }) {
    requireRole(requester.scope, "admin");
    const schemaId = url.searchParams.get("schemaId") || undefined;
    return page(await readForm(services, actorOf(requester), null, schemaId));
  },
});

export default define.page<typeof handler>(({ req, data }) => {
  const locale = localeOf(req);
  const back = { href: "/admin/users", label: userFieldMessages[locale].users };
  return (
    <>
      <Stylesheet name="user_form" />
      <PageHeader title={userFormMessages[locale].newTitle} back={back} />
      <SchemaChoice {...data} locale={locale} />
      <UserForm {...data} locale={locale} />
    </>
  );
});
