import { type App, staticFiles } from "fresh";
import type { Services } from "@/lib/app/services.ts";
import { withPriority } from "@/lib/base/pace.ts";
import { BasePathApp, scriptsBelowBasePath } from "./base_path_app.ts";
import type { State } from "./define.ts";
import { errorsAsJson } from "./errors.ts";
import { contentSecurityPolicy, observeRequests, privateReplies } from "./middleware.ts";

export function createApp(services: Services): App<State> {
  return new BasePathApp(services.settings.basePath)
    .use(staticFiles(), scriptsBelowBasePath)
    .use((ctx) => {
      ctx.state.services = services;
      return ctx.req.method === "GET" ? withPriority(() => ctx.next()) : ctx.next();
    })
    .use(observeRequests, privateReplies, contentSecurityPolicy(services.settings), errorsAsJson)
    .fsRoutes();
}
