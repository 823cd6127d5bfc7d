import { AsyncLocalStorage } from "node:async_hooks";
import { App, type Context } from "fresh";
import { basePath, readBasePathFrom, withBasePath, withoutBasePath } from "@/lib/base/base_path.ts";
import type { State } from "./define.ts";

type Handler = ReturnType<App<State>["handler"]>;

const current = new AsyncLocalStorage<string>();
readBasePathFrom(() => current.getStore());

/**
 * An app whose routes and guards never see the base path, whether or not a proxy has removed it.
 * Fresh's own `basePath` option would require it in every request, and put it in `ctx.url` and
 * `ctx.route`.
 */
export class BasePathApp extends App<State> {
  readonly #basePath: string;

  constructor(basePath: string) {
    super();
    this.#basePath = basePath;
  }

  override handler(): Handler {
    const handle = super.handler();
    if (this.#basePath === "") return handle;
    return (req, info) =>
      current.run(this.#basePath, async () => {
        const response = await handle(requestWithoutBasePath(req), info);
        const location = response.headers.get("location");
        if (location?.startsWith("/")) response.headers.set("location", withBasePath(location));
        return response;
      });
  }
}

function requestWithoutBasePath(req: Request): Request {
  const url = new URL(req.url);
  url.pathname = withoutBasePath(url.pathname);
  const copy = new Request(url, { method: req.method, headers: req.headers, body: req.body });
  // Read on demand, because Deno logs a deprecation warning when `signal` is first read.
  return Object.defineProperty(copy, "signal", { get: () => req.signal });
}

/**
 * Makes Fresh write the base path into the URLs of islands' scripts. Must come after
 * `staticFiles`, which would cut it from the request a second time.
 */
export function scriptsBelowBasePath(ctx: Context<State>): Promise<Response> {
  Object.assign(ctx, { config: { ...ctx.config, basePath: basePath() } });
  return ctx.next();
}
