import { join } from "node:path";
import { type App, sites } from "./app.ts";
import { build } from "./build_id.ts";
import { loadSite, readFolder } from "./site.ts";

/** What `_fresh/server.js` exports: `app`, serving the build `id` that lies in `outDir`. */
export async function serveBuild(
  app: App<unknown>,
  outDir: string,
  id: string,
): Promise<{ fetch: ReturnType<App<unknown>["handler"]> }> {
  build.id = id;
  sites.set(app, await loadSite(join(outDir, ".."), id, readFolder(join(outDir, "static"))));
  return { fetch: app.handler() };
}
