import { z } from "zod";
import { isGlobal, type Scope } from "@/lib/access/scope.ts";
import type { Settings } from "@/lib/app/settings/settings.ts";
import { flag } from "@/lib/base/paging/params.ts";
import type { Mirror } from "@/lib/mirror/mirror.ts";
import type { MirrorOverview } from "@/lib/mirror/report.ts";
import type { KratosAdmin } from "@/lib/ory/kratos_admin.ts";
import type { Sources } from "@/lib/users/read/sources.ts";

export const overviewQuerySchema = z.object({ details: flag });

interface Needs {
  settings: Settings;
  sources: Sources;
  mirror: Mirror;
  kratos: KratosAdmin;
}

/** The mirror's status and, for a global admin who asks, its counts and recent syncs. */
export async function mirrorOverview(
  { settings, sources, mirror, kratos }: Needs,
  scope: Scope,
  withDetails: boolean,
): Promise<MirrorOverview> {
  if (!withDetails || !isGlobal(scope)) return { ...await sources.report(scope), details: null };
  // This page matters most when a service is down, so each part may be missing.
  const [{ report, users }, kratosCount, history] = await Promise.all([
    sources.inspect(scope),
    kratos.count().catch(() => null),
    mirror.control.history().catch(() => []),
  ]);
  const details = {
    mirrorCount: users,
    kratosCount,
    syncIntervalSeconds: settings.syncIntervalMs / 1000,
    staleAfterSeconds: settings.staleAfterMs / 1000,
    polling: mirror.poller?.report ?? null,
    history,
  };
  return { ...report, details };
}
