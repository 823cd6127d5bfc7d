import { join } from "node:path";
import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { ROOT } from "@/cli/launcher/paths.ts";

const read = (file) => Deno.readTextFileSync(join(ROOT, file));
const lock = JSON.parse(read("deno.lock"));

describe("the lock file", () => {
  it("is in use, and pins each npm package of both import maps", () => {
    const maps = ["deno.json", "tools/offline/import_map.json"].map((file) =>
      JSON.parse(read(file))
    );
    const wanted = maps.flatMap(({ imports }) => Object.values(imports))
      .filter((target) => /^npm:[^/]/.test(target));
    expect(maps[0].lock).toBeUndefined();
    expect(Object.keys(lock.specifiers)).toEqual(expect.arrayContaining(wanted));
  });

  it("has a hash for every npm package", () => {
    const unhashed = Object.keys(lock.npm).filter((name) => !lock.npm[name].integrity);
    expect(unhashed).toEqual([]);
  });

  it("names no registry, so that it works behind any", () => {
    expect(read("deno.lock")).not.toMatch(/https?:\/\//);
  });
});
