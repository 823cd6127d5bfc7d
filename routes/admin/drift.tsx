import { page } from "fresh";
import { Stylesheet } from "@/components/ui/stylesheet.tsx";
import DriftReport from "@/islands/drift_report.tsx";
import { requireGlobal } from "@/lib/access/scope.ts";
import { define } from "@/lib/http/define.ts";
import { compareMessages } from "@/lib/i18n/compare.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";

export const handler = define.handlers({
  GET({ url, state: { services, requester } }) {
    requireGlobal(requester.scope);
    const hasDatabase = services.settings.legacyDatabaseUrl !== null;
    const fromDatabase = hasDatabase && url.searchParams.get("source") !== "files";
    return page({ hasDatabase, fromDatabase });
  },
});

export default define.page<typeof handler>(({ req, data }) => {
  const locale = localeOf(req);
  return (
    <>
      <Stylesheet name="compare" />
      <DriftReport locale={locale} {...data} />
      <p class="without-js">{compareMessages[locale].needsScript("deno task drift")}</p>
    </>
  );
});
