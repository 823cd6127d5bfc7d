import { STATUS_CODES } from "node:http";
import { HttpError, type Middleware, redirect } from "./context.ts";
import { type Handlers, page } from "./define.ts";
import { renderPage, viewOf } from "./render.ts";
import { createRouter } from "./router.ts";
import type { Exchange, RouteModule, Site, View } from "./site.ts";

type Step = (ctx: Exchange) => Response | Promise<Response>;

/** The build that each app serves; `Builder` and `_fresh/server.js` fill it in. */
export const sites: WeakMap<object, Site> = new WeakMap();

const UNBUILT: Site = { routes: new Map(), islands: new Map(), files: new Map(), scripts: "" };
const LOCAL: Deno.ServeHandlerInfo = {
  remoteAddr: { transport: "tcp", hostname: "localhost", port: 1234 },
  completed: Promise.resolve(),
};

export class App<State> {
  #middlewares: Step[] = [];
  #usesFiles = false;

  use(...middlewares: Middleware<State>[]): this {
    this.#middlewares.push(...middlewares as Middleware<unknown>[]);
    return this;
  }

  fsRoutes(): this {
    this.#usesFiles = true;
    return this;
  }

  handler(): (req: Request, info?: Deno.ServeHandlerInfo) => Promise<Response> {
    const built = sites.get(this) ?? UNBUILT;
    const site = this.#usesFiles ? built : { ...built, routes: UNBUILT.routes };
    const match = createRouter(site.routes.keys());

    return async (req, info = LOCAL) => {
      const url = new URL(req.url);
      url.pathname = url.pathname.replace(/\/+/g, "/");
      const { file, route = null, params = {} } = match(url) ?? {};
      const ctx: Exchange = {
        ...{ req, url, info, route, params, site, redirect, state: {}, error: null, layouts: [] },
        config: { basePath: "" },
        next: notFound,
        render: (content, init) => renderPage(ctx, content, init),
      };
      const response = await run(ctx, this.#steps(site, file)).catch(plainError);
      return req.method === "HEAD" ? new Response(null, response) : response;
    };
  }

  /** Each folder down to the file adds its error page, then its middleware. */
  #steps({ routes }: Site, file = "/"): Step[] {
    const steps = [...file.matchAll(/\//g)].flatMap(({ index }) => {
      const special = (name: string): RouteModule => routes.get(file.slice(0, index) + name) ?? {};
      const { handler, default: middleware = [] } = special("/_middleware");
      return [
        enterFolder(special("/_layout"), special("/_error")),
        ...(index === 0 ? this.#middlewares : []),
        ...[handler ?? middleware].flat() as Step[],
      ];
    });
    const route = routes.get(file);
    return route ? [...steps, (ctx) => answer(ctx, route)] : steps;
  }
}

async function run(ctx: Exchange, [step = notFound, ...rest]: Step[]): Promise<Response> {
  // Where no route matches, Fresh's last `next` throws rather than rejects.
  ctx.next = rest.length > 0 ? () => run(ctx, rest) : notFound;
  const { layouts } = ctx;
  try {
    return await step(ctx);
  } catch (error) {
    throw ctx.error = error;
  } finally {
    ctx.layouts = layouts;
  }
}

function enterFolder(layout: RouteModule, errorPage: RouteModule): Step {
  return (ctx) => {
    if (layout.default) ctx.layouts = [...ctx.layouts, layout.default as View];
    return Promise.try(ctx.next).catch((error) => {
      if (Object.keys(errorPage).length === 0) throw error;
      return answer(ctx, errorPage, error instanceof HttpError ? error.status : 500);
    });
  };
}

/** A method without a handler is 404, as it is for Fresh's lazily loaded routes. */
async function answer(ctx: Exchange, route: RouteModule, status = 200): Promise<Response> {
  const view = route.default as View | undefined;
  const show = view && (() => page({}));
  const handlers = route.handlers ?? route.handler ?? show ?? {};
  const byMethod: Record<string, Handlers<unknown, unknown> | undefined> = {
    GET: show,
    ...handlers,
  };
  const { method } = ctx.req;
  const handler = typeof handlers === "function"
    ? handlers
    : byMethod[method] ?? (method === "HEAD" && byMethod.GET);
  if (typeof handler !== "function") return notFound();

  const reply = await handler(ctx);
  if (reply instanceof Response) return reply;
  const content = view ? await viewOf(ctx, view, reply.data) : null;
  if (content instanceof Response) return content;
  return ctx.render(content, { status: reply.status ?? status, headers: reply.headers });
}

function notFound(): never {
  throw new HttpError(404);
}

function plainError(error: unknown): Response {
  const known = error instanceof HttpError ? error : new HttpError(500, "Internal server error");
  if (known.status >= 500) console.error(error);
  return new Response(known.message || STATUS_CODES[known.status], { status: known.status });
}
