import type { Middleware } from "./context.ts";

/** The property of a rendered page's response that holds the nonce of its scripts. */
export const NONCE: unique symbol = Symbol.for("__freshNonce");

const DEFAULTS = [
  "default-src 'self'",
  "script-src 'self' 'unsafe-inline'",
  "style-src 'self' 'unsafe-inline'",
  "font-src 'self'",
  "img-src 'self' data:",
  "media-src 'self' data: blob:",
  "worker-src 'self' blob:",
  "connect-src 'self'",
  "object-src 'none'",
  "base-uri 'self'",
  "form-action 'self'",
  "frame-ancestors 'none'",
  "upgrade-insecure-requests",
];

/** Sets Fresh's policy, with `csp` replacing directives by name and a nonce for inline code. */
export function csp<State>(
  { csp: own = [], useNonce = false }: { csp?: string[]; useNonce?: boolean } = {},
): Middleware<State> {
  const replaced = new Set(own.map((directive) => directive.split(" ")[0]));
  const policy = [...DEFAULTS.filter((d) => !replaced.has(d.split(" ")[0])), ...own].join("; ");
  return async (ctx) => {
    const response: Response & { [NONCE]?: string } = await ctx.next();
    const inline = useNonce && response[NONCE] ? `'nonce-${response[NONCE]}'` : "'unsafe-inline'";
    response.headers.set("Content-Security-Policy", policy.replaceAll("'unsafe-inline'", inline));
    return response;
  };
}
