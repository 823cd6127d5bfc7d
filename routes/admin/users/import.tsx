import { page } from "fresh";
import { ColumnGuide } from "@/components/import/column_guide.tsx";
import { Banner } from "@/components/mirror/banner.tsx";
import { LinkButton } from "@/components/ui/button.tsx";
import { COMPARE, DOWNLOAD } from "@/components/ui/icons.ts";
import { Notice } from "@/components/ui/notice.tsx";
import { PageHeader } from "@/components/ui/page_header.tsx";
import { Stylesheet } from "@/components/ui/stylesheet.tsx";
import UserImport from "@/islands/user_import.tsx";
import { holdsRole, isGlobal, requireRole } from "@/lib/access/scope.ts";
import { BOM, csvHeaders, csvLines } from "@/lib/files/write.ts";
import { define } from "@/lib/http/define.ts";
import { columnLabel } from "@/lib/i18n/import.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";
import { transferMessages } from "@/lib/i18n/transfer.ts";
import { Columns } from "@/lib/users/import_export/columns.ts";
import { isOffered } from "@/lib/users/model/fields_in_use.ts";
import { unmappedFields } from "@/lib/users/model/mapping_report.ts";

export const handler = define.handlers({
  async GET({ req, url, state: { services, requester: { scope } } }) {
    requireRole(scope, "admin");
    const schemas = await services.schemas.load();
    const known = new Columns(services.settings.config, services.tenants.enabled, schemas);
    const inUse = await services.mirror.fieldsInUse();
    const unmapped = unmappedFields(schemas.all, services.settings.config);
    // A user may have a trait that no schema declares, if a schema allows others.
    const isAbsent = (field: string): boolean =>
      unmapped.has(field) && inUse?.includes(field) === false;
    const offered = known.exported.filter((field) =>
      isOffered(field, services.settings.config, inUse) && !isAbsent(field)
    );
    const columns = offered.filter((field) => !/^(createdAt|baseline)$/.test(field)).map(
      (field) => {
        const label = columnLabel(localeOf(req), field);
        return { field, heading: known.find(label) === field ? label : field };
      },
    );
    if (url.searchParams.has("template")) {
      const headings = columns.filter(({ field }) => field !== "id").map(({ heading }) => heading);
      const headers = csvHeaders("users-template.csv");
      return new Response(BOM + csvLines([headings]), { headers });
    }
    const slug = scope.tree.all.find(({ id }) => holdsRole(scope, "admin", id))?.slug ?? "sales";
    return page({
      columns,
      fields: known.fields,
      slug,
      report: await services.sources.report(scope),
    });
  },
});

export default define.page<typeof handler>(({ req, state, data }) => {
  const { columns, fields, slug, report } = data;
  const locale = localeOf(req);
  const t = transferMessages[locale];
  const back = { href: "/admin/users", label: t.back };
  return (
    <>
      <Stylesheet name="import" />
      <PageHeader title={t.title} description={t.description} back={back}>
        {isGlobal(state.requester.scope) && (
          <LinkButton href="/admin/drift?source=files" icon={COMPARE}>{t.compareDump}</LinkButton>
        )}
        <LinkButton href="?template" download icon={DOWNLOAD}>{t.template}</LinkButton>
      </PageHeader>
      <Banner locale={locale} scope={state.requester.scope} report={report} />
      <div class="stack import">
        <div class="without-js">
          <Notice>{t.needsScript}</Notice>
        </div>
        <UserImport locale={locale} fields={fields} />
        <ColumnGuide {...{ locale, columns, slug }} />
      </div>
    </>
  );
});
