import { page } from "fresh";
import { Stylesheet } from "@/components/ui/stylesheet.tsx";
import MirrorDashboard from "@/islands/mirror_dashboard.tsx";
import { isGlobal } from "@/lib/access/scope.ts";
import { mirrorOverview } from "@/lib/app/mirror_overview.ts";
import { define } from "@/lib/http/define.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";

export const handler = define.handlers({
  async GET({ state: { services, requester: { scope } } }) {
    return page(await mirrorOverview(services, scope, isGlobal(scope)));
  },
});

export default define.page<typeof handler>(({ req, data }) => (
  <>
    <Stylesheet name="mirror" />
    <MirrorDashboard locale={localeOf(req)} overview={data} />
  </>
));
