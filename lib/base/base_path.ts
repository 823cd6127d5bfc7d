/**
 * The base path is the path of `PUBLIC_URL`, such as `/people`, or empty. Code names every page and
 * route without it, as `/admin/users`. It is added in these places:
 *
 * - links and forms, by lib/browser/link_prefix.ts
 * - API calls, by `request` in lib/browser/request.ts
 * - `Location` headers, by lib/http/base_path_app.ts
 * - anything else, such as `location.assign`, by calling `withBasePath`
 */

let read = (): string | undefined => globalThis.document?.documentElement.dataset.basePath;

/** A browser finds the base path on `<html>`. The server supplies that of the current request. */
export function readBasePathFrom(source: () => string | undefined): void {
  read = source;
}

export function basePath(): string {
  return read() ?? "";
}

/** Puts the base path before a root-relative URL. Any other URL is returned unchanged. */
export function withBasePath(url: string): string {
  return /^\/(?!\/)/.test(url) ? basePath() + url : url;
}

/** Removes the base path from a URL's path. A path outside it is returned unchanged. */
export function withoutBasePath(pathname: string): string {
  const base = basePath();
  return `${pathname}/`.startsWith(`${base}/`) ? pathname.slice(base.length) || "/" : pathname;
}
