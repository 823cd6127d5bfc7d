import { actorOf } from "@/lib/access/access.ts";
import { requireRole } from "@/lib/access/scope.ts";
import { auditedIfRefused } from "@/lib/audit/audit.ts";
import { parseInput } from "@/lib/base/parse.ts";
import { bodyChunks } from "@/lib/http/body.ts";
import { define } from "@/lib/http/define.ts";
import { streamText } from "@/lib/http/stream.ts";
import { importUsers } from "@/lib/users/import_export/import.ts";
import {
  asJson,
  asJsonLines,
  type ImportEvent,
  importQuerySchema,
} from "@/lib/users/import_export/import_report.ts";
import { UPLOAD_LIMITS } from "@/lib/users/import_export/limits.ts";
import { readFirebaseHashConfig } from "@/lib/users/import_export/other_systems.ts";

const JSON_LINES = "application/x-ndjson";

export const handler = define.handlers({
  async POST({ req, url, state: { services, requester } }) {
    const act = { actor: requester.identity.id, action: "users.import", target: null, fields: [] };
    await auditedIfRefused(services.audit, act, () => requireRole(requester.scope, "admin"));
    // Stricter than other queries: a misspelt or empty `dryRun` must not write.
    const given = Object.fromEntries(url.searchParams);
    const query = parseInput(importQuerySchema, given, "invalid_parameter");
    const headers = new Headers(req.headers);
    // In a header, because proxies log the query and this holds a key.
    const hashConfig = headers.get("x-firebase-hash-config");
    const firebase = hashConfig ? readFirebaseHashConfig(hashConfig) : undefined;

    async function* events(): AsyncGenerator<ImportEvent> {
      const slot = services.limits.imports.take();
      try {
        const bytes = await Array.fromAsync(slot.watch(bodyChunks(req, UPLOAD_LIMITS.bytes)));
        yield* slot.watch(importUsers(services, bytes, {
          ...query,
          firebase,
          maxRows: UPLOAD_LIMITS.rows,
          actor: async () => actorOf(await services.access.admit(headers)),
        }));
      } finally {
        slot.release();
      }
    }
    const live = headers.get("accept")?.includes(JSON_LINES);
    return new Response(
      await streamText(live ? asJsonLines(events()) : asJson(events(), query.dryRun)),
      {
        // nginx would otherwise hold the progress back.
        headers: {
          "content-type": live ? JSON_LINES : "application/json",
          "x-accel-buffering": "no",
        },
      },
    );
  },
});
