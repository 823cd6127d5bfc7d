import { z } from "zod";
import { mirrorStatusSchema } from "@/lib/mirror/report.ts";
import type { Services } from "./services.ts";

export const readinessSchema = z.object({
  ready: z.boolean(),
  mirrorStatus: mirrorStatusSchema,
  checks: z.object({
    sessions: z.boolean(),
    grants: z.boolean(),
    tenants: z.boolean(),
    users: z.boolean().describe("The mirror or the Kratos fallback can answer"),
  }),
});

function succeeds(check: Promise<unknown> | undefined): Promise<boolean> {
  return Promise.resolve(check).then(() => true, () => false);
}

/** Whether an admin could get a list of users now. A stale mirror, or the fallback, will do. */
export async function readiness(services: Services): Promise<z.output<typeof readinessSchema>> {
  const [{ report, users: mirrored }, sessions, grants, tenants] = await Promise.all([
    services.sources.inspect(null),
    succeeds(services.kratosPublic.ping()),
    succeeds(services.keto?.ping()),
    succeeds(services.tenants.tree()),
  ]);
  const users = mirrored !== null ||
    await services.kratos.count().catch(() => Infinity) <= services.settings.fallbackMaxUsers;
  const checks = { sessions, grants, tenants, users };
  return { ready: Object.values(checks).every(Boolean), mirrorStatus: report.mirrorStatus, checks };
}
