import { build } from "./build_id.ts";

export const IS_BROWSER: boolean = typeof document !== "undefined";

/** The URL of a file in static/, versioned so that browsers may keep it for good. */
export function asset(path: string): string {
  if (!path.startsWith("/") || path.startsWith("//")) return path;
  const url = new URL(path, "http://localhost");
  url.searchParams.set("__frsh_c", build.id);
  return url.pathname + url.search + url.hash;
}
