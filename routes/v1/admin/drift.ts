import { requireGlobal } from "@/lib/access/scope.ts";
import { CSV_HEAD, rowsAsCsv } from "@/lib/compare/csv.ts";
import { rowsOfKind } from "@/lib/compare/pages.ts";
import { streamReport, wantsStream } from "@/lib/compare/stream.ts";
import { csvHeaders } from "@/lib/csv/write.ts";
import { driftQuerySchema, type DriftRow, driftUploadQuerySchema } from "@/lib/drift/schemas.ts";
import { readUpload } from "@/lib/drift/upload.ts";
import { define, type State } from "@/lib/http/define.ts";
import { parseQuery } from "@/lib/parse.ts";

function download({ services, viewer }: State, rows: DriftRow[]): Response {
  services.audit.record({
    actor: viewer.identity.id,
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
    requireGlobal(ctx.state.viewer.scope);
    const { ofDatabase } = ctx.state.services.drift;
    const { format, ...query } = parseQuery(driftQuerySchema, ctx.url.searchParams);
    if (wantsStream(ctx.req)) {
      return streamReport(ctx, query.kind, (watch) => ofDatabase.fresh(watch));
    }
    if (format === "json") return Response.json(await ofDatabase.page(query));
    return download(ctx.state, rowsOfKind((await ofDatabase.fresh()).rows, query.kind));
  },

  async POST(ctx) {
    requireGlobal(ctx.state.viewer.scope);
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
