const HOME = "/admin/users";
const MAX_LENGTH = 3000;

/** Roster's origin as browsers see it. */
export function originOf(url: URL, publicUrl: string | null): string {
  return new URL(publicUrl ?? url).origin;
}

/** The path and query of `wanted` if it is a page of this site worth returning to; else the list. */
export function sameSitePath(wanted: string | null | undefined, origin: string): string {
  const url = wanted && wanted.length <= MAX_LENGTH ? URL.parse(wanted, origin) : null;
  if (url?.origin !== origin || /^\/(\/|sign-(in|out))/.test(url.pathname)) return HOME;
  return url.pathname + url.search;
}
