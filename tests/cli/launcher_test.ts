import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { join } from "node:path";
import { ROOT } from "@/cli/launcher/paths.ts";
import { spawnTask, writeFiles } from "../support/tasks.ts";

const SCRIPTS = {
  "echo.ts": `console.log(JSON.stringify([Deno.cwd(), ...Deno.args])); Deno.exit(7);`,
  // A `jsr:` name resolves to its module's URL only once that is loaded.
  "resolve.ts": `import "fresh"; console.log(import.meta.resolve("fresh"));`,
  // It lingers after the first signal, so that a second would be counted.
  "linger.ts": `
    let count = 0;
    for (const signal of ["SIGINT", "SIGTERM"]) {
      Deno.addSignalListener(signal, () => {
        count++;
        setTimeout(() => (console.log(count, signal), Deno.exit(3)), 300);
      });
    }
    console.log("ready");
    setInterval(() => {}, 1000);`,
  "mixed_test.ts": `
    import { beforeAll, describe, it } from "@std/testing/bdd";
    describe("outer", () => {
      it("passes", () => {});
      it.skip("is skipped", () => {});
      describe("inner", () => {
        it("passes <too>", () => {});
        it("fails", () => { throw new Error("no"); });
      });
    });
    // Groups share a name, as the top-level hooks of all files do.
    describe("outer", () => {
      beforeAll(() => { throw new Error("no"); });
      it("never runs", () => {});
    });`,
  "broken_test.ts": `throw new Error("no");`,
};

describe("the task launcher", () => {
  let folder: string;
  const task = (args: string[], env = {}) =>
    spawnTask(folder, ["--config", join(ROOT, "deno.json"), ...args], env);
  beforeAll(async () => {
    folder = await Deno.realPath(await Deno.makeTempDir());
    await writeFiles(folder, SCRIPTS);
  });
  afterAll(() => Deno.remove(folder, { recursive: true }));

  it("passes on arguments, the user's folder and the exit code", async () => {
    const { code, stdout, stderr } = await task(["run", "echo.ts", "a b", "--c=$d"]).ended();
    expect([code, JSON.parse(stdout)]).toEqual([7, [folder, "a b", "--c=$d"]]);
    expect(stderr).toMatch(/^Using (Fresh|the offline adapter)/m);
  });

  it("gives a nested task the framework of its parent", async () => {
    await import("fresh");
    const { stdout } = await task(["run", "resolve.ts"]).ended();
    expect(stdout.trim()).toBe(import.meta.resolve("fresh"));
  });

  it("always takes Fresh on Deno Deploy", async () => {
    const env = { DENO_DEPLOY: "true", ROSTER_FRAMEWORK: "adapter" };
    expect((await task(["run", "echo.ts"], env).ended()).stderr).toContain("Using Fresh.");
  });

  it("names a wrong choice of framework", async () => {
    const { code, stderr } = await task(["run", "echo.ts"], { ROSTER_FRAMEWORK: "x" }).ended();
    expect(code).toBe(1);
    expect(stderr).toContain("ROSTER_FRAMEWORK must be");
  });

  for (const [signal, target] of [["SIGINT", -1], ["SIGTERM", 1]] as const) {
    it(`passes on ${signal} once, and waits for the script to finish`, async () => {
      const running = task(["run", "linger.ts"]);
      await running.printed(/ready/);
      Deno.kill(target * running.pid, signal);
      expect(await running.ended()).toMatchObject({ code: 3, stdout: `ready\n1 ${signal}\n` });
    });
  }

  it("takes its script with it when it is killed outright", async () => {
    const running = task(["run", "linger.ts"]);
    await running.printed(/ready/);
    Deno.kill(-running.pid, "SIGKILL");
    expect(await running.ended()).toMatchObject({ code: 137, stdout: "ready\n" });
  });

  it("counts each test, a failed hook and a file that does not load", async () => {
    const mixed = await task(["test", "mixed_test.ts"]).ended();
    expect(mixed.code).toBe(1);
    expect(mixed.stdout).toMatch(/\n2 passed, 2 failed, 1 skipped\n$/);
    expect((await task(["test", "broken_test.ts"]).ended()).stdout).toMatch(
      /0 passed, 1 failed\n$/,
    );
  });
});

describe("the offline import map", () => {
  it("names each npm package at the version in deno.json", async () => {
    const importsOf = async (file: string): Promise<Record<string, string>> =>
      JSON.parse(await Deno.readTextFile(join(ROOT, file))).imports;
    const offline = await importsOf("tools/offline/import_map.json");
    const adapterOnly = ["@std/expect", "esbuild", "preact-render-to-string"];
    const wanted = Object.entries(await importsOf("deno.json"))
      .filter(([name, target]) => target.startsWith("npm:") && !adapterOnly.includes(name))
      .flatMap(([name, target]) => [[name, target], [`${name}/`, `npm:/${target.slice(4)}/`]]);
    const found = Object.entries(offline)
      .filter(([name, target]) => target.startsWith("npm:") && !adapterOnly.includes(name));
    expect(Object.fromEntries(found)).toEqual(Object.fromEntries(wanted));
  });
});
