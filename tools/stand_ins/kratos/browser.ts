import type { Call } from "../port.ts";

export const SESSION_COOKIE = "ory_kratos_session";
export const CSRF_COOKIE = "csrf_token_stand_in";

/** The value of one of the request's cookies. */
export function cookieIn({ headers }: Call, name: string): string | undefined {
  return headers.get("cookie")?.match(new RegExp(`(?:^|;\\s*)${name}=([^;]*)`))?.[1];
}

/** Sets a cookie on a reply, or with an empty value, clears it. */
export function withCookie(response: Response, name: string, value: string): Response {
  const cookie = `${name}=${value}; Path=/; Max-Age=${value ? 86400 : 0}; HttpOnly; SameSite=Lax`;
  response.headers.append("set-cookie", cookie);
  return response;
}

/** Whether the caller is a program, which gets JSON where a browser gets a redirect. */
export function wantsJson({ headers }: Call): boolean {
  return [headers.get("accept"), headers.get("content-type")]
    .some((type) => type?.startsWith("application/json"));
}
