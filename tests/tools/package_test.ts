import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "@/cli/launcher/paths.ts";
import { runProgram } from "@/tools/provision/programs.ts";
import { spawnTask, writeFiles } from "../support/tasks.ts";

/** The real toolchain around an app that needs no services. */
const APP = {
  "main.ts": `import { App } from "fresh"; export const app = new App().fsRoutes();`,
  "routes/index.tsx": `export default () => <h1>first</h1>;`,
  "routes/may.ts": `
    export const handler = ({ url }) =>
      new Response(Deno.permissions.querySync(Object.fromEntries(url.searchParams)).state);`,
  "cli/serve.ts": `
    import server from "../_fresh/server.js";
    const onListen = ({ port }) => console.log("port", port, "open");
    Deno.serve({ hostname: "127.0.0.1", port: 0, onListen }, server.fetch);`,
  "deploy/.env": "SECRET=1",
  "users.csv": "email",
};

describe("the package", () => {
  let folder: string;
  let archive: string;
  let unpacked: string;
  beforeAll(async () => {
    folder = await Deno.realPath(await Deno.makeTempDir());
    const source = join(folder, "source");
    for (const path of ["deno.json", "deno.lock", "cli", "tools", "lib/base"]) {
      cpSync(join(ROOT, path), join(source, path), { recursive: true });
    }
    await writeFiles(source, APP);
    expect((await spawnTask(source, ["package"]).ended()).code).toBe(0);
    archive = join(source, "dist/roster.tar.gz");
    await Deno.mkdir(join(folder, "a, b"));
    await runProgram("tar", ["-xzf", archive], join(folder, "a, b"));
    unpacked = join(folder, "a, b/roster");
  });
  afterAll(() => Deno.remove(folder, { recursive: true }));

  /** Starts the server, fetches `paths` and stops it. */
  async function serve(paths: string[], env = {}) {
    const task = spawnTask(join(unpacked, "lib"), ["start"], env);
    const [, port] = await task.printed(/port (\d+) open/);
    const replies = await Promise.all(
      paths.map(async (path) => (await fetch(`http://127.0.0.1:${port}${path}`)).text()),
    ).finally(task.stop);
    return { replies, built: (await task.ended()).stdout.includes("Assets written") };
  }

  it("has one top folder, and none of the operator's own files", async () => {
    const names = (await runProgram("tar", ["-tzf", archive])).split("\n");
    expect(names).toContain("roster/deno.lock");
    expect(names.filter((name) => !name.startsWith("roster/"))).toEqual([]);
    expect(names.filter((name) => /\.env$|users\.csv|node_modules/.test(name))).toEqual([]);
  });

  it("starts wherever it is unpacked, building only when the sources have changed", async () => {
    const showing = (text: string) => [expect.stringContaining(`<h1>${text}</h1>`)];
    expect(await serve(["/"])).toEqual({ built: true, replies: showing("first") });
    expect(await serve(["/"])).toEqual({ built: false, replies: showing("first") });
    await writeFiles(unpacked, { "routes/index.tsx": `export default () => <h1>second</h1>;` });
    expect(await serve(["/"])).toEqual({ built: true, replies: showing("second") });
  });

  it("lets the server touch only the files that its settings name, and run nothing", async () => {
    const asks = [
      [{ name: "read", path: join(folder, "tenants.json") }, true],
      [{ name: "write", path: join(folder, "audit.log") }, true],
      [{ name: "read", path: join(folder, "other.json") }, false],
      [{ name: "write", path: join(unpacked, "main.ts") }, false],
      [{ name: "run" }, false],
      [{ name: "ffi" }, false],
    ] as const;
    const { replies } = await serve(asks.map(([ask]) => `/may?${new URLSearchParams(ask)}`), {
      TENANTS_FILE: "../../../tenants.json",
      AUDIT_FILE: join(folder, "audit.log"),
    });
    expect(replies.map((state) => state === "granted")).toEqual(asks.map(([, may]) => may));
  });
});
