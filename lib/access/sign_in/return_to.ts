import { withoutBasePath } from "@/lib/base/base_path.ts";

const HOME = "/admin/users";
const MAX_LENGTH = 3000;

/** Roster's origin as browsers see it. */
export function originOf(url: URL, publicUrl: string | null): string {
  return new URL(publicUrl ?? url).origin;
}

/**
 * The path and query of `wanted`, without the base path. Falls back to the users list if `wanted`
 * is on another origin, or is the sign-in or sign-out page.
 */
export function sameSitePath(wanted: string | null | undefined, origin: string): string {
  const url = wanted && wanted.length <= MAX_LENGTH ? URL.parse(wanted, origin) : null;
  if (url?.origin !== origin) return HOME;
  const path = wanted?.startsWith("/") ? url.pathname : withoutBasePath(url.pathname);
  return /^\/(\/|sign-(in|out))/.test(path) ? HOME : path + url.search;
}
