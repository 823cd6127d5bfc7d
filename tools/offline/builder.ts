import { dirname, join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { type App, sites } from "./app.ts";
import { build } from "./build_id.ts";
import { bundleIslands } from "./bundle.ts";
import { loadSite, type Site } from "./site.ts";

/** What `import … from "fresh/dev"` finds on a network without JSR. */
export class Builder {
  #root: string;

  constructor({ root = "." }: { root?: string } = {}) {
    this.#root = resolve(root.startsWith("file:") ? fileURLToPath(root) : root);
  }

  /** Writes `_fresh/`, or keeps the build in memory and returns what gives it to an app. */
  async build(
    { snapshot }: { snapshot?: "disk" | "memory"; mode?: "production" } = {},
  ): Promise<<State>(app: App<State>) => void> {
    const bundles = await bundleIslands(this.#root, build.id);
    if (snapshot !== "memory") {
      await this.#write(bundles);
      return () => {};
    }
    const site = await loadSite(this.#root, build.id, bundles);
    return (app) => void sites.set(app, site);
  }

  async listen<State>(
    importApp: () => Promise<App<State> | { app: App<State> }>,
    options: Deno.ServeTcpOptions = {},
  ): Promise<void> {
    const [attach, imported] = await Promise.all([this.build({ snapshot: "memory" }), importApp()]);
    const app = "app" in imported ? imported.app : imported;
    attach(app);
    Deno.serve(options, app.handler());
  }

  async #write(bundles: Site["files"]): Promise<void> {
    const outDir = join(this.#root, "_fresh");
    for (const [path, contents] of bundles) {
      const file = join(outDir, "static", path);
      await Deno.mkdir(dirname(file), { recursive: true });
      await Deno.writeFile(file, contents);
    }
    const server = relative(outDir, fileURLToPath(import.meta.resolve("./server.ts")));
    const lines = [
      `import { serveBuild } from ${JSON.stringify(server.replaceAll("\\", "/"))};`,
      `import { app } from "../main.ts";`,
      `export default await serveBuild(app, import.meta.dirname, "${build.id}");`,
    ];
    await Deno.writeTextFile(join(outDir, "server.js"), `${lines.join("\n")}\n`);
    console.log(`Assets written to: ${outDir}`);
  }
}
