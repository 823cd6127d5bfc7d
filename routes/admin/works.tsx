import { page } from "fresh";
import { Stylesheet } from "@/components/ui/stylesheet.tsx";
import WorksPlan from "@/islands/works_plan.tsx";
import { requireWorks } from "@/lib/comparisons/works/works.ts";
import { define } from "@/lib/http/define.ts";
import { compareMessages } from "@/lib/i18n/compare.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";

export const handler = define.handlers({
  async GET({ state: { services, requester: { scope } } }) {
    requireWorks(services.works, scope);
    const slugs = services.settings.config.works.tenants ?? [];
    const tenants = slugs.map((slug) => scope.tree.bySlug(slug)?.name ?? slug).join(", ");
    return page({ tenants, mirror: await services.sources.report(scope) });
  },
});

export default define.page<typeof handler>(({ req, data }) => {
  const locale = localeOf(req);
  return (
    <>
      <Stylesheet name="compare" />
      <WorksPlan locale={locale} {...data} />
      <p class="without-js">{compareMessages[locale].needsScript("deno task works")}</p>
    </>
  );
});
