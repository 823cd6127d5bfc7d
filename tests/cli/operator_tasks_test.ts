import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { ROOT } from "@/cli/launcher/paths.ts";
import { startWorld } from "@/tests/support/world.ts";
import { startWorks } from "@/tools/stand_ins/works/works.ts";
import { spawnTask } from "../support/tasks.ts";

let world;
beforeAll(async () => void (world = await startWorld({ users: 40, sync: false })));
afterAll(() => world.stop());

const run = (task, env = {}) => spawnTask(ROOT, task.split(" "), { ...world.env, ...env }).ended();

describe("deno task sync", () => {
  it("fills the mirror, showing progress", async () => {
    const { code, stdout, stderr } = await run("sync");
    expect([code, stdout]).toEqual([0, "41 identities read: 41 created, 0 updated, 0 deleted.\n"]);
    expect(stderr).toMatch(/█+ +99%/);
    expect((await world.list()).mirrorStatus).toBe("ready");
  });

  it("exits with 1 when the sync fails, and 2 for a bad setting", async () => {
    const failed = await run("sync", { KRATOS_ADMIN_URL: world.keto.readUrl });
    expect([failed.code, failed.stderr]).toEqual([
      1,
      expect.stringContaining("The sync failed: Kratos"),
    ]);
    const refused = await run("sync", { TENANTS_FILE: world.env.ROSTER_CONFIG });
    expect([refused.code, refused.stderr]).toEqual([
      2,
      expect.stringContaining("TENANTS_FILE: expected an array"),
    ]);
  });
});

describe("deno task doctor", () => {
  it("passes a sound installation, reached through a proxy that asks for a password", async () => {
    await world.sync();
    await using proxy = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => {
      if (request.headers.get("authorization") !== `Basic ${btoa("roster:p@ss")}`) {
        return new Response(null, { status: 401 });
      }
      const { pathname, search } = new URL(request.url);
      return fetch(world.kratos.adminUrl + pathname + search);
    });
    const { code, stdout } = await run("doctor", {
      KRATOS_ADMIN_URL: `http://roster:p%40ss@127.0.0.1:${proxy.addr.port}`,
      PORT: new URL(world.url).port,
    });
    expect(stdout).toMatch(/^ok +KRATOS_ADMIN_URL +41 identities$/m);
    expect([code, stdout.match(/^(warn|fail).*/gm)]).toEqual([0, null]);
  });

  it("names each service that is wrong, and how to fix it", async () => {
    const { code, stdout } = await run("doctor", {
      KRATOS_PUBLIC_URL: world.keto.readUrl,
      REDIS_URL: world.redis.url.replace("//", "//nobody:wrong@"),
      WEBHOOK_SECRET: "",
    });
    expect(code).toBe(1);
    expect(stdout).toMatch(/^fail +KRATOS_PUBLIC_URL .*4433/m);
    expect(stdout).toMatch(/^fail +REDIS_URL .*WRONGPASS/m);
    expect(stdout).toMatch(/^warn +WEBHOOK_SECRET/m);
    expect(stdout).not.toContain("wrong@");
  });

  it("names the Kratos settings that sign-in and recovery codes need", async () => {
    world.kratos.configure({ recoveryEnabled: false });
    const { stdout } = await run("doctor", { PUBLIC_URL: "https://corp.example/people" });
    world.kratos.configure({ recoveryEnabled: true });
    expect(stdout).toMatch(/^warn +PUBLIC_URL .*example\/people\/ .*allowed_return_urls/m);
    expect(stdout).toMatch(/^warn +Recovery codes .*selfservice.flows.recovery.enabled/m);
  });

  it("tries the listening address as a return URL while PUBLIC_URL is not set", async () => {
    const { stdout } = await run("doctor", { PORT: "1" });
    expect(stdout).toMatch(/^warn +PUBLIC_URL .*http:\/\/127\.0\.0\.1:1\/ .*set PUBLIC_URL/m);
  });

  it("reads one page of WORKS, and fails if WORKS refuses the settings", async () => {
    const works = await startWorks();
    for (let n = 0; n < 120; n++) works.directory.put({ email: `user${n}@gaon.example` });
    const sound = await run("doctor", works.env);
    const refused = await run("doctor", { ...works.env, WORKS_CLIENT_SECRET: "wrong" });
    await works.stop();
    expect(sound.stdout).toMatch(/^ok +WORKS .*100 accounts/m);
    expect(works.calls.count("GET /v1.0/users")).toBe(1);
    expect([refused.code, refused.stdout]).toEqual([1, expect.stringMatching(/^fail +WORKS /m)]);
  });
});

describe("deno task demo", () => {
  it("serves its users, breaks and heals the mirror on request, and stops on Ctrl-C", async () => {
    const demo = spawnTask(ROOT, ["demo", "--users", "60"], { PORT: "0" });
    const [, url] = await demo.printed(/60 made-up users: (http:\/\/127\.0\.0\.1:\d+)[^]*Ctrl-C/);
    const mirrorStatus = async () => (await (await fetch(`${url}/readyz`)).json()).mirrorStatus;
    const controls =
      /action="(http[^"]+)\/stale"/.exec(await (await fetch(`${url}/nowhere`)).text())[1];

    const statuses = [await mirrorStatus()];
    for (const action of ["stale", "fail", "heal"]) {
      const { headers } = await fetch(`${controls}/${action}`, {
        method: "POST",
        body: new URLSearchParams({ return_to: "/admin/tenants?view=tree" }),
        redirect: "manual",
      });
      expect(headers.get("location")).toBe(`${url}/admin/tenants?view=tree`);
      statuses.push(await mirrorStatus());
    }
    expect(statuses).toEqual(["ready", "stale", "failed", "ready"]);
    Deno.kill(-demo.pid, "SIGINT");
    await demo.ended();
    await expect(fetch(url)).rejects.toThrow();
  });

  it("names a bad flag", async () => {
    const { code, stderr } = await run("demo --users many");
    expect([code, stderr]).toEqual([2, expect.stringContaining("--users must be a whole number")]);
  });
});
