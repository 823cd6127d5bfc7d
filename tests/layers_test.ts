import { join, relative } from "node:path";
import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { APP_PATHS, filesUnder, ROOT } from "@/cli/launcher/paths.ts";

/** The folders of lib, lowest first. Each may use the values of those before it. */
const ORDER = [
  "base",
  "ory",
  "files",
  "users/search",
  "users/model",
  "tenants/directory",
  "access",
  "audit",
  "i18n",
  "http",
  "access/sign_in",
  "mirror",
  "users/read",
  "tenants",
  "users/write",
  "users/help_desk",
  "access/grants",
  "users/import_export",
  "audit/history",
  "comparisons/shared",
  "comparisons/works",
  "comparisons/legacy_table",
  "browser",
  "app",
  "http/openapi",
];

const imports = [...APP_PATHS, "cli", "tools"].flatMap((path) => filesUnder(join(ROOT, path)))
  .filter((file) => /\.tsx?$/.test(file))
  .flatMap((file) =>
    [...Deno.readTextFileSync(file).matchAll(/^(?:import|export) (type )?[^;]*?from "([^"]+)";/gm)]
      .map(([, type, name]) => ({
        from: relative(ROOT, file),
        to: name.startsWith(".")
          ? relative(ROOT, join(file, "..", name))
          : name.replace(/^@\//, ""),
        isType: type !== undefined,
      }))
  );
const shipped = imports.filter(({ from }) => !from.startsWith("tools/"));
const importersOf = (target) => shipped.filter(({ to }) => target.test(to)).map(({ from }) => from);
const foldersOf = (files) => [...new Set(files.map((file) => file.split("/", 2).join("/")))];

/** The place in `ORDER` of the innermost folder that holds a file; -1 if none does. */
function rankOf(file) {
  const holders = ORDER.filter((folder) => file.startsWith(`lib/${folder}/`));
  return ORDER.indexOf(holders.sort((a, b) => b.length - a.length)[0]);
}

/** The imports that lie on a circle: what is left when those that start or end a chain are dropped. */
function circlesIn(edges) {
  const [sources, targets] = ["from", "to"].map((end) => new Set(edges.map((edge) => edge[end])));
  const left = edges.filter(({ from, to }) => sources.has(to) && targets.has(from));
  return left.length === edges.length ? left : circlesIn(left);
}

describe("imports", () => {
  it("never lead from the app or the operators' commands to tools or tests", () => {
    expect(importersOf(/^(tools|tests)\//)).toEqual([]);
  });

  it("never lead from the app to the operators' commands", () => {
    expect(importersOf(/^cli\//).filter((file) => !file.startsWith("cli/"))).toEqual([]);
  });

  it("never lead from lib to what draws or routes", () => {
    const importers = importersOf(/^(routes|islands|components)\//);
    expect(importers.length).toBeGreaterThan(0);
    expect(importers.filter((file) => file.startsWith("lib/"))).toEqual([]);
  });

  it("know Redis and Ory in one folder each", () => {
    expect(foldersOf(importersOf(/^ioredis$/))).toEqual(["lib/mirror"]);
    expect(foldersOf(importersOf(/^@ory\/client$/))).toEqual(["lib/ory"]);
  });

  it("keep the order of the folders of lib, types aside", () => {
    const inLib = shipped.filter(({ from, to }) =>
      from.startsWith("lib/") && to.startsWith("lib/")
    );
    expect(inLib.flatMap(({ from, to }) => [from, to]).filter((file) => rankOf(file) < 0))
      .toEqual([]);
    expect(inLib.filter(({ from, to, isType }) => !isType && rankOf(to) > rankOf(from)))
      .toEqual([]);
  });

  // Any module may name the types of the services and settings that it is given.
  it("form no circle of files, even through types", () => {
    const edges = imports.filter(({ to, isType }) => !(isType && to.startsWith("lib/app/")));
    expect(circlesIn(edges)).toEqual([]);
    const { from, to } = edges.find(({ to }) => to.startsWith("lib/"));
    expect(circlesIn([...edges, { from: to, to: from }])).toContainEqual({ from: to, to: from });
  });
});
