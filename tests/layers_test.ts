import { join, relative } from "node:path";
import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { APP_PATHS, filesUnder, ROOT } from "@/cli/launcher/paths.ts";

const imports = APP_PATHS.flatMap((path) => filesUnder(join(ROOT, path)))
  .filter((file) => /\.tsx?$/.test(file))
  .flatMap((file) =>
    [...Deno.readTextFileSync(file).matchAll(/^import (type )?[^;]*?from "([^"]+)";/gm)].map((
      [, type, name],
    ) => ({
      from: relative(ROOT, file),
      to: name.startsWith(".") ? relative(ROOT, join(file, "..", name)) : name.replace(/^@\//, ""),
      isType: type !== undefined,
    }))
  );

const importersOf = (target) => imports.filter(({ to }) => target.test(to)).map(({ from }) => from);
const foldersOf = (files) => [...new Set(files.map((file) => file.split("/", 2).join("/")))];

describe("the app's imports", () => {
  it("never reach tools or tests", () => {
    expect(importersOf(/^(tools|tests)\//)).toEqual([]);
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

  it("form no cycle among the folders of lib, types aside", () => {
    let edges = imports.filter(({ from, to, isType }) =>
      !isType && from.startsWith("lib/") && to.startsWith("lib/")
    )
      .map(({ from, to }) => foldersOf([from, to]))
      .filter((folders) => folders.length === 2);
    // Dropping edges that lead nowhere further leaves only those that lead to a cycle.
    for (let before = Infinity; edges.length < before;) {
      before = edges.length;
      const importers = new Set(edges.map(([from]) => from));
      edges = edges.filter(([, to]) => importers.has(to));
    }
    expect(edges).toEqual([]);
  });
});
