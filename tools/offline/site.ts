import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { ComponentType } from "preact";
import { filesUnder } from "@/cli/launcher/paths.ts";
import type { Context, Middleware, PageProps } from "./context.ts";
import type { Handlers } from "./define.ts";

export type View = (props: PageProps) => unknown;

export interface RouteModule {
  default?: View | Middleware<unknown> | Middleware<unknown>[];
  handler?: Handlers<unknown, unknown>;
  handlers?: Handlers<unknown, unknown>;
}

/** Everything that a build gives to an `App`. */
export interface Site {
  /** By path below routes/ without the extension, such as `/users/[id]`. */
  routes: Map<string, RouteModule>;
  islands: Map<ComponentType, { url: string; name: string }>;
  /** Static files and bundles, by URL path. */
  files: Map<string, Uint8Array<ArrayBuffer>>;
  /** The URL path of the folder of bundles. */
  scripts: string;
}

/** A request's context with what only the adapter may see. */
export interface Exchange extends Context<unknown> {
  site: Site;
  layouts: View[];
}

/** The files below `folder`, as pairs of `/relative/path` and full path. Skips hidden files. */
function listFolder(folder: string): [string, string][] {
  return filesUnder(folder)
    .map((file): [string, string] => [file.slice(folder.length).replaceAll("\\", "/"), file])
    .filter(([name]) => !/\/\.(?!well-known)/.test(name));
}

/** Like `listFolder`, for modules only and without their extensions. */
export function listModules(folder: string): [string, string][] {
  return listFolder(folder)
    .filter(([name]) => /(?<![._]test)\.[jt]sx?$/.test(name))
    .map(([name, file]) => [name.replace(/\.\w+$/, ""), file]);
}

export function readFolder(folder: string): Site["files"] {
  return new Map(listFolder(folder).map(([name, file]) => [name, Deno.readFileSync(file)]));
}

/** Imports the routes and islands below `root`, to be served with `bundles`. */
export async function loadSite(root: string, id: string, bundles: Site["files"]): Promise<Site> {
  const site: Site = {
    routes: new Map(),
    islands: new Map(),
    files: new Map([...readFolder(join(root, "static")), ...bundles]),
    scripts: `/_fresh/js/${id}`,
  };
  for (const [path, file] of listModules(join(root, "islands"))) {
    for (const [name, value] of Object.entries(await import(pathToFileURL(file).href))) {
      if (typeof value !== "function") continue;
      site.islands.set(value as ComponentType, { url: `${site.scripts}/islands${path}.js`, name });
    }
  }
  for (const [path, file] of listModules(join(root, "routes"))) {
    site.routes.set(path, await import(pathToFileURL(file).href));
  }
  return site;
}
