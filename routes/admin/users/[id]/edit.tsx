import { page } from "fresh";
import { PageHeader } from "@/components/ui/page_header.tsx";
import { Stylesheet } from "@/components/ui/stylesheet.tsx";
import UserForm from "@/islands/user_form.tsx";
import { actorOf } from "@/lib/access/access.ts";
import { define } from "@/lib/http/define.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";
import { userFormMessages } from "@/lib/i18n/user_form.ts";
import { labelOf } from "@/lib/users/model/summary.ts";
import { readForm, requireEditable } from "@/lib/users/write/form.ts";

export const handler = define.handlers({
  async GET({ params, state: { services, requester } }) {
    const form = await readForm(services, actorOf(requester), params.id!);
    requireEditable(form);
    return page(form);
  },
});

export default define.page<typeof handler>(({ req, data }) => {
  const locale = localeOf(req);
  const back = { href: `/admin/users/${data.user!.id}`, label: labelOf(data.user!) };
  return (
    <>
      <Stylesheet name="user_form" />
      <PageHeader title={userFormMessages[locale].editTitle} back={back} />
      <UserForm {...data} locale={locale} />
    </>
  );
});
