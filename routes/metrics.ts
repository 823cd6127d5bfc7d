import { requireGlobal } from "@/lib/access/scope.ts";
import { define } from "@/lib/http/define.ts";
import { matchesSecret } from "@/lib/http/secret.ts";
import { mirrorStatusSchema } from "@/lib/mirror/report.ts";

export const handler = define.handlers({
  async GET({ req, state: { services: { settings, access, sources, telemetry } } }) {
    const bearer = /^Bearer (.+)$/i.exec(req.headers.get("authorization") ?? "")?.[1] ?? null;
    if (!matchesSecret(bearer, settings.metricsToken)) {
      requireGlobal((await access.admit(req.headers)).scope);
    }

    const { report: { mirrorStatus, mirror }, users } = await sources.inspect(null);
    for (const status of mirrorStatusSchema.options) {
      telemetry.gauge("roster_mirror_status", { status }, Number(status === mirrorStatus));
    }
    telemetry.gauge("roster_mirror_users", {}, users ?? NaN);
    const refreshed = Date.parse(mirror.refreshedAt ?? "") / 1000;
    telemetry.gauge("roster_mirror_refreshed_timestamp_seconds", {}, refreshed);
    return new Response(telemetry.exposition(), {
      headers: { "Content-Type": "text/plain; version=0.0.4; charset=utf-8" },
    });
  },
});
