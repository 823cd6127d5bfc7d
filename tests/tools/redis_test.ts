import { expect } from "@std/expect";
import { afterEach, describe, it } from "@std/testing/bdd";
import { Redis } from "ioredis";
import { existsSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { denoArgs } from "@/cli/launcher/framework.ts";
import { type PrivateRedis, type RedisOptions, startRedis } from "@/tools/provision/redis.ts";

describe("a private Redis", () => {
  const started: PrivateRedis[] = [];
  afterEach(async () => {
    for (const server of started.splice(0)) await server.stop();
  });

  async function start(options?: RedisOptions) {
    const server = await startRedis(options);
    started.push(server);
    return server;
  }

  async function call({ url }: PrivateRedis, command: string, ...args: string[]) {
    const client = new Redis(url, { enableReadyCheck: false });
    return await client.call(command, ...args).finally(() => client.disconnect());
  }

  it("forgets its data on a restart, and its folder on stopping", async () => {
    const server = await start();
    await call(server, "SET", "key", "value");
    await server.restart();
    expect(await call(server, "GET", "key")).toBeNull();
    await server.stop();
    expect(existsSync(server.dir)).toBe(false);
  });

  it("keeps its data through a crash when asked to", async () => {
    const server = await start({ args: ["--appendonly", "yes", "--appendfsync", "always"] });
    await call(server, "SET", "key", "value");
    await server.kill();
    await server.restart();
    expect(await call(server, "GET", "key")).toBe("value");
  });

  it("refuses a port that another Redis holds", async () => {
    const { port } = await start();
    await expect(start({ port })).rejects.toThrow(/already in use/);
  });

  it("runs as a cluster node and as a sentinel", async () => {
    const node = await start({ config: "cluster-enabled yes" });
    expect(await call(node, "CLUSTER", "MYID")).toMatch(/^[0-9a-f]{40}$/);
    const { port } = await start();
    const config = `sentinel monitor main 127.0.0.1 ${port} 1`;
    const sentinel = await start({ args: ["--sentinel"], config });
    expect(await call(sentinel, "SENTINEL", "GET-MASTER-ADDR-BY-NAME", "main"))
      .toEqual(["127.0.0.1", String(port)]);
  });

  it("does not outlive a parent that is killed", async () => {
    const script = `
      import { startRedis } from "${import.meta.resolve("@/tools/provision/redis.ts")}";
      console.log(JSON.stringify(await startRedis()));
      Deno.kill(Deno.pid, "SIGKILL");`;
    const { stdout } = await new Deno.Command(Deno.execPath(), {
      args: ["eval", ...denoArgs(), script],
    }).output();
    const { port, dir } = JSON.parse(new TextDecoder().decode(stdout));
    const isOpen = () =>
      Deno.connect({ hostname: "127.0.0.1", port }).then((c) => (c.close(), true), () => false);
    const remains = async () => existsSync(dir) || await isOpen();
    for (let tries = 0; tries < 1000 && await remains(); tries++) await setTimeout(10);
    expect(await remains()).toBe(false);
  });
});
