import { page } from "fresh";
import { PageHeader } from "@/components/ui/page_header.tsx";
import { Stylesheet } from "@/components/ui/stylesheet.tsx";
import RawEditor from "@/islands/raw_editor.tsx";
import { actorOf } from "@/lib/access/access.ts";
import { rawTexts } from "@/lib/browser/raw_form.ts";
import { define } from "@/lib/http/define.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";
import { rawMessages } from "@/lib/i18n/raw_identity.ts";
import { readRaw } from "@/lib/users/help_desk/raw_identity.ts";
import { labelOf } from "@/lib/users/model/summary.ts";
import { readDetail } from "@/lib/users/write/detail.ts";

export const handler = define.handlers({
  async GET({ params, state: { services, requester } }) {
    const raw = await readRaw(services, actorOf(requester), params.id!);
    const [user, schemas, isV1] = await Promise.all([
      readDetail(services, actorOf(requester), params.id!),
      services.schemas.load(),
      services.kratos.isV1(),
    ]);
    return page({
      label: labelOf(user),
      userId: user.id,
      version: raw.version,
      stored: rawTexts(raw),
      schemaIds: schemas.all.map(({ id }) => id),
      hasExternalIds: !isV1,
    });
  },
});

export default define.page<typeof handler>(({ req, data: { label, ...editor } }) => {
  const locale = localeOf(req);
  const t = rawMessages[locale];
  const back = { href: `/admin/users/${editor.userId}`, label };
  return (
    <>
      <Stylesheet name="user_form" />
      <PageHeader title={t.editTitle} description={t.description} back={back} />
      <RawEditor {...editor} locale={locale} />
    </>
  );
});
