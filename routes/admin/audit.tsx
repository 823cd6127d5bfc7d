import { page } from "fresh";
import { type HistoryFailure, historyFailureOf } from "@/components/history/notices.tsx";
import { Stylesheet } from "@/components/ui/stylesheet.tsx";
import AuditPage from "@/islands/audit_page.tsx";
import { actorOf } from "@/lib/access/access.ts";
import { requireRole } from "@/lib/access/scope.ts";
import { readAudit } from "@/lib/audit/history/read.ts";
import {
  auditFilterSchema,
  auditQuerySchema,
  type HistoryPage,
} from "@/lib/audit/history/schemas.ts";
import { AppError } from "@/lib/base/errors.ts";
import { parseQuery } from "@/lib/base/parse.ts";
import { pickParams } from "@/lib/browser/params.ts";
import { define } from "@/lib/http/define.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";

export const handler = define.handlers({
  async GET({ url: { searchParams }, state: { services, requester } }) {
    requireRole(requester.scope, "helpdesk");
    let records: HistoryPage | null = null;
    let failure: HistoryFailure | null = null;
    try {
      records = await readAudit(
        services,
        actorOf(requester),
        parseQuery(auditQuerySchema, searchParams),
      );
    } catch (error) {
      if (!(error instanceof AppError)) throw error;
      failure = historyFailureOf(error);
    }
    const filters = pickParams(searchParams, Object.keys(auditFilterSchema.shape));
    const status = services.history ? failure?.status : 200;
    return page({ filters, isFirstPage: !searchParams.get("cursor"), page: records, failure }, {
      status,
    });
  },
});

export default define.page<typeof handler>(({ req, data }) => (
  <>
    <Stylesheet name="history" />
    <AuditPage locale={localeOf(req)} {...data} />
  </>
));
