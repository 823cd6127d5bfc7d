import { createHash } from "node:crypto";
import { extname } from "node:path";
import { unescape } from "node:querystring";
import { build } from "./build_id.ts";
import type { Middleware } from "./context.ts";
import type { Exchange } from "./site.ts";

const TYPES: Record<string, string> = {
  ".css": "text/css; charset=UTF-8",
  ".csv": "text/csv; charset=UTF-8",
  ".ico": "image/vnd.microsoft.icon",
  ".js": "text/javascript; charset=UTF-8",
  ".json": "application/json; charset=UTF-8",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".woff2": "font/woff2",
};

/** Serves static/ and the island bundles. Only URLs that name this build may be cached. */
export function staticFiles<State>(): Middleware<State> {
  return (ctx) => {
    const { req, url, site } = ctx as Exchange;
    const body = site.files.get(unescape(url.pathname));
    if (!body) {
      return url.pathname === "/favicon.ico" ? new Response(null, { status: 404 }) : ctx.next();
    }
    if (req.method !== "GET" && req.method !== "HEAD") {
      return new Response("Method Not Allowed", { status: 405 });
    }
    const headers = {
      "Content-Type": TYPES[extname(url.pathname)] ?? "text/plain",
      "ETag": `W/"${createHash("sha256").update(body).digest("hex")}"`,
      "Cache-Control": url.href.includes(build.id)
        ? "public, max-age=31536000, immutable"
        : "no-cache, no-store, max-age=0, must-revalidate",
    };
    const unchanged = req.headers.get("If-None-Match") === headers.ETag;
    return new Response(unchanged ? null : body, { status: unchanged ? 304 : 200, headers });
  };
}
