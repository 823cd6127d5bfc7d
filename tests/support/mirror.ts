import { parseConfig } from "@/lib/app/settings/config.ts";
import { Telemetry } from "@/lib/app/telemetry.ts";
import { Mirror, type MirrorOptions } from "@/lib/mirror/mirror.ts";
import { Origin } from "@/lib/mirror/origin.ts";
import { parseRedisUrl } from "@/lib/mirror/redis/address.ts";
import { SchemaCache } from "@/lib/users/model/schemas.ts";

type Owners = ConstructorParameters<typeof Origin>;

interface Options extends Pick<MirrorOptions, "tuning" | "format" | "indexPartitions"> {
  url: string;
  prefix?: string;
  /** Stands for Kratos and Keto at once. */
  ory: Owners[0] & NonNullable<Owners[1]>;
}

/** A mirror with no app around it. */
export function openMirror(
  { url, prefix = "{roster}:", ory, ...options }: Options,
): { mirror: Mirror; origin: Origin } {
  const config = parseConfig({});
  const schemas = new SchemaCache({ schemas: () => Promise.resolve([]) }, config);
  const origin = new Origin(ory, ory, config, schemas);
  const telemetry = new Telemetry("silent", console.log);
  const mirror = new Mirror({
    ...options,
    redis: { address: parseRedisUrl(url), prefix, ca: null, timeoutMs: 30_000 },
    origin,
    telemetry,
    syncIntervalMs: 300_000,
    leaseMs: 30_000,
    lateWriteMs: 60_000,
    onChange(): void {},
  });
  return { mirror, origin };
}
