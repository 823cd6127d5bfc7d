import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { denoArgs } from "@/cli/launcher/framework.ts";
import { ROOT } from "@/cli/launcher/paths.ts";
import { build } from "@/cli/launcher/start.ts";
import { chunks } from "@/lib/base/batches.ts";
import { eventually } from "@/tests/support/eventually.ts";
import { isScanPage } from "@/tests/support/hold.ts";
import { startWorld } from "@/tests/support/world.ts";
import { CLUSTER_FAULTS } from "@/tools/faults/cluster_faults.ts";
import { FAULTS } from "@/tools/faults/faults.ts";
import { Rig } from "@/tools/faults/rig.ts";
import { FAULT_NAMES, faultsOf, runSeed } from "@/tools/faults/scenario.ts";
import { startServer } from "@/tools/provision/server_process.ts";
import { spawnRoster } from "@/tools/stack/process.ts";

// These tests share one file because they share the build folder.
beforeAll(async () => expect(await build()).toBe(0));

describe("two instances under faults and concurrent writes", () => {
  const KINDS = Object.keys(FAULTS);
  let rig;
  beforeAll(async () => void (rig = await Rig.start()));
  afterAll(() => rig[Symbol.asyncDispose]());

  it("meet every kind of fault in ten seeds", () => {
    expect(new Set([...Array(10).keys()].flatMap(faultsOf))).toEqual(new Set(FAULT_NAMES));
  });

  for (const [seed, faults] of [...chunks(KINDS, 5)].entries()) {
    it(`stay true when ${faults.join(", ")}`, async () => {
      expect((await runSeed(rig, seed, faults)).writes).toBeGreaterThan(0);
    });
  }
});

describe("two instances on a cluster with replicas", () => {
  const faults = Object.keys(CLUSTER_FAULTS);
  it(`stay true when ${faults.join(", ")}`, async () => {
    await using rig = await Rig.start({ onCluster: true });
    expect((await runSeed(rig, 0, faults)).writes).toBeGreaterThan(0);
  });
});

describe("the built entry point, as Deno Deploy runs it", () => {
  it("finishes a sync though no instance lives long enough to read every page", async () => {
    await using world = await startWorld({ users: 6400, sync: false });
    const checkpoint = async () =>
      JSON.parse(await world.raw.hget("{roster}:mirror:control", "checkpoint"));
    const isReady = async () => (await world.api("/v1/admin/mirror")).body.mirrorStatus === "ready";

    let lives = 0;
    for (; !await isReady(); lives++) {
      let pagesLeft = 5;
      world.kratos.fault((request) => isScanPage(request) && --pagesLeft < 0 ? "hang" : null);
      const before = (await checkpoint())?.scanned ?? 0;
      const instance = await startServer(
        Deno.execPath(),
        [
          "serve",
          "-A",
          ...denoArgs(),
          "--host",
          "127.0.0.1",
          "--port",
          "0",
          `${ROOT}/_fresh/server.js`,
        ],
        /Listening on/i,
        {
          env: {
            ...world.env,
            DENO_DEPLOYMENT_ID: "test",
            SYNC_LEASE_SECONDS: "2",
            ORY_TIMEOUT_MS: "60000",
          },
        },
      );
      await eventually(async () =>
        expect((await checkpoint())?.scanned > before || await isReady()).toBe(true)
      );
      await instance.kill();
    }

    expect(lives).toBeGreaterThan(2);
    expect(await world.list()).toMatchObject({ source: "mirror", identityTotal: 6401 });
    expect((await world.services.mirror.control.history())[0]).toMatchObject({
      resumed: true,
      error: null,
    });
  });
});

describe("a server that is told to stop", () => {
  it("answers the request under way, and hands its sync on at once", async () => {
    await using world = await startWorld({ users: 600 });
    const answer = Promise.withResolvers();
    let [scanning, asking] = [false, false];
    world.kratos.fault(({ url, route }) => {
      if (route === "GET /sessions/whoami") return asking = true, answer.promise;
      return url.searchParams.has("page_token") ? (scanning = true, "hang") : null;
    });
    const server = await spawnRoster({
      ...world.env,
      SYNC_LEASE_SECONDS: "600",
      ORY_TIMEOUT_MS: "60000",
    });
    const reply = fetch(`${server.url}/v1/admin/users`, {
      headers: { "X-Session-Token": world.admin.token },
    });
    await eventually(() => expect([scanning, asking]).toEqual([true, true]));

    Deno.kill(server.pid, "SIGTERM");
    await eventually(async () => expect(await world.raw.exists("{roster}:mirror:lease")).toBe(0));
    answer.resolve();
    expect((await (await reply).json()).total).toBe(601);
    world.kratos.fault(null);
    expect((await world.sync()).resumed).toBe(true);
    await server.kill();
  });
});
