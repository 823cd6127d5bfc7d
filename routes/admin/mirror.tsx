import { page } from "fresh";
import { MappingCard } from "@/components/mirror/mapping_card.tsx";
import { Stylesheet } from "@/components/ui/stylesheet.tsx";
import MirrorDashboard from "@/islands/mirror_dashboard.tsx";
import { isGlobal } from "@/lib/access/scope.ts";
import { mirrorOverview } from "@/lib/app/mirror_overview.ts";
import { define } from "@/lib/http/define.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";
import { reportMappings } from "@/lib/users/model/mapping_report.ts";

export const handler = define.handlers({
  async GET({ state: { services, requester: { scope } } }) {
    const [overview, schemas] = await Promise.all([
      mirrorOverview(services, scope, isGlobal(scope)),
      isGlobal(scope) ? services.schemas.load().catch(() => null) : null,
    ]);
    return page({
      overview,
      mappings: reportMappings(schemas?.all ?? [], services.settings.config),
    });
  },
});

export default define.page<typeof handler>(({ req, data }) => (
  <>
    <Stylesheet name="mirror" />
    <MirrorDashboard locale={localeOf(req)} overview={data.overview} />
    {data.mappings.length > 0 && <MappingCard locale={localeOf(req)} schemas={data.mappings} />}
  </>
));
