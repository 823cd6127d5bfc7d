import { requireGlobal } from "@/lib/access/scope.ts";
import { parseQuery } from "@/lib/base/parse.ts";
import {
  driftQuerySchema,
  type DriftRow,
  driftUploadQuerySchema,
} from "@/lib/comparisons/legacy_table/schemas.ts";
import { readUpload } from "@/lib/comparisons/legacy_table/upload.ts";
import { CSV_HEAD, rowsAsCsv } from "@/lib/comparisons/shared/csv.ts";
import { rowsOfKind } from "@/lib/comparisons/shared/pages.ts";
import { streamReport, wantsStream } from "@/lib/comparisons/shared/stream.ts";
import { csvHeaders } from "@/lib/files/write.ts";
import { define, type State } from "@/lib/http/define.ts";

function download({ services, requester }: State, rows: DriftRow[]): Response {
  services.audit.record({
    actor: requester.identity.id,
    action: "drift.export",
    target: null,
    fields: [],
    outcome: "success",
    detail: { rows: rows.length },
  });
  return new Response(CSV_HEAD + rowsAsCsv(rows), { headers: csvHeaders("legacy-drift.csv") });
}

export const handler = define.handlers({
  async GET(ctx) {
    requireGlobal(ctx.state.requester.scope);
    const { ofDatabase } = ctx.state.services.drift;
    const { format, ...query } = parseQuery(driftQuerySchema, ctx.url.searchParams);
    if (wantsStream(ctx.req)) {
      return streamReport(ctx, query.kind, (watch) => ofDatabase.fresh(watch));
    }
    if (format === "json") return Response.json(await ofDatabase.page(query));
    return download(ctx.state, rowsOfKind((await ofDatabase.fresh()).rows, query.kind));
  },

  async POST(ctx) {
    requireGlobal(ctx.state.requester.scope);
    const { drift } = ctx.state.services;
    const { kind, format, encoding } = parseQuery(driftUploadQuerySchema, ctx.url.searchParams);
    const dumps = { ...await readUpload(ctx.req), encoding };
    if (wantsStream(ctx.req)) {
      return streamReport(ctx, kind, (watch) => drift.ofDumps(dumps, watch));
    }
    const { summary, rows } = await drift.ofDumps(dumps);
    const items = rowsOfKind(rows, kind);
    if (format === "csv") return download(ctx.state, items);
    return Response.json({ ...summary, items, nextCursor: null });
  },
});
