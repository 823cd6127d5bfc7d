import { basePath } from "./base_path.ts";

/** The value of a request's cookie, undecoded; null if it has none by that name. */
export function readCookie(request: Request, name: string): string | null {
  const pairs = request.headers.get("cookie")?.split(/;\s*/) ?? [];
  return pairs.find((pair) => pair.startsWith(`${name}=`))?.slice(name.length + 1) ?? null;
}

/** A `Set-Cookie` value for all of Roster. An age of 0 deletes the cookie. */
export function siteCookie(name: string, value: string, maxAgeSeconds: number): string {
  return `${name}=${value}; Path=${basePath() || "/"}; Max-Age=${maxAgeSeconds}; SameSite=Lax`;
}
