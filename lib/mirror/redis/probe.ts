import { messageOf } from "@/lib/base/errors.ts";
import { loadScript, type Store } from "./store.ts";

const MIN_VERSION = 7;

/** What a server says of itself. A field is null where it refuses `INFO` or leaves the field out. */
export interface RedisFacts {
  version: string | null;
  evictionPolicy: string | null;
}

/**
 * Tries every command and scripting feature that the mirror needs, under its own prefix and under
 * `otherPrefixes`. It changes no key of the mirror.
 * @throws {Error} that names what is missing.
 */
export async function probeRedis(
  store: Store,
  otherPrefixes: readonly string[],
): Promise<RedisFacts> {
  const info = await store.send((redis) => redis.info().catch(() => ""));
  const field = (name: string): string | null =>
    new RegExp(`^${name}:(.*?)\\r?$`, "m").exec(info)?.[1] ?? null;
  const version = field("redis_version");
  if (field("dragonfly_version")) throw new Error("Dragonfly is not supported");
  if (parseInt(version ?? "") < MIN_VERSION) throw new Error(`Redis ${version} is too old`);

  const keysUnder = (prefix: string): string[] =>
    [0, 1, 2, 3, 4].map((number) => `${prefix}mirror:probe:${number}`);
  const keys = keysUnder(store.keys.prefix);
  const missing = await store.run<string[]>("probe", { keys }).catch((error) => {
    throw new Error(`Redis does not run a Lua script with flags (${messageOf(error)})`);
  });
  // Without a script cache, every call would look like a restart where scripts may not call INFO.
  await store.send((redis) =>
    redis.evalsha(loadScript("probe", store.keys.prefix).sha, keys.length, ...keys)
  )
    .catch(() => missing.push("EVALSHA"));
  if (missing.length > 0) throw new Error(`Redis lacks or refuses ${missing.join(", ")}`);
  for (const prefix of otherPrefixes) {
    const refused = await store.run<string[]>("probe", { keys: keysUnder(prefix) })
      .catch((error) => [`a script (${messageOf(error)})`]);
    if (refused.length > 0) throw new Error(`Under ${prefix}, Redis refuses ${refused.join(", ")}`);
  }
  return { version, evictionPolicy: field("maxmemory_policy") };
}
