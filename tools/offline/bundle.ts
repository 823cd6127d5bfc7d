import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import * as esbuild from "esbuild";
import { listModules, type Site } from "./site.ts";

const locate = (specifier: string): string => fileURLToPath(import.meta.resolve(specifier));

/** Bundles the islands below `root`, sharing common modules, and returns the files by URL path. */
export async function bundleIslands(root: string, id: string): Promise<Site["files"]> {
  const islands = listModules(join(root, "islands"));
  const { outputFiles } = await esbuild.build({
    entryPoints: [
      { in: locate("./boot.ts"), out: "boot" },
      ...islands.map(([path, file]) => ({ in: file, out: `islands${path}` })),
    ],
    outdir: join(root, "_fresh/js", id),
    write: false,
    bundle: true,
    splitting: true,
    minify: true,
    format: "esm",
    target: ["chrome99", "firefox99", "safari15"],
    jsx: "automatic",
    jsxImportSource: "preact",
    define: { "process.env.NODE_ENV": '"production"' },
    plugins: [{
      name: "import-map",
      setup(build): void {
        build.onResolve({ filter: /^(@\/|fresh($|\/))/ }, ({ path }) => ({ path: locate(path) }));
        build.onLoad({ filter: /offline.build_id\.ts$/ }, () => ({
          contents: `export const build = ${JSON.stringify({ id })};`,
        }));
      },
    }],
  }).finally(esbuild.stop);
  return new Map(outputFiles.map(({ path, contents }) => [
    `/${relative(root, path).replaceAll("\\", "/")}`,
    new Uint8Array(contents),
  ]));
}
