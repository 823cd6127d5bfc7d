import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { Redis } from "ioredis";
import { selfSignedCertificate } from "@/tests/support/certificate.ts";
import { eventually } from "@/tests/support/eventually.ts";
import { startWorld } from "@/tests/support/world.ts";
import { freePort, startRedis } from "@/tools/provision/redis.ts";
import { PrivateCluster } from "@/tools/provision/redis_cluster.ts";

const address = ({ port }) => `127.0.0.1:${port}`;

async function command(server, ...words) {
  const client = new Redis(server.url);
  try {
    return await client.call(...words);
  } finally {
    client.disconnect();
  }
}

async function startServers(stack, count, options) {
  const servers = await Promise.all(Array.from({ length: count }, () => startRedis(options)));
  for (const server of servers) stack.defer(() => server.stop());
  return servers;
}

/** Syncs, writes and searches through whatever Redis the app was given. */
async function expectWorkingMirror(world, app, email) {
  await eventually(() => app.sync());
  const { id } = world.addUser({ email }, {
    metadata_public: { tenant_id: world.tenant("soft").id },
  });
  expect(await app.services.mirror.writes.follow(id)).toBe(true);
  expect(await app.listWithoutLookUp({ search: email, tenantSlug: "soft" })).toMatchObject({
    source: "mirror",
    total: 1,
  });
  expect(await app.listAll({ sort: "name" })).toHaveLength(world.kratos.identities().length);
}

describe("the mirror", () => {
  it("works over TLS with a password, and trusts only the given authority", async () => {
    await using stack = new AsyncDisposableStack();
    const world = stack.use(await startWorld({ users: 300, sync: false }));
    const { certificate, key } = await selfSignedCertificate(world.redis.dir);
    const port = freePort();
    await startServers(stack, 1, {
      config:
        `tls-port ${port}\ntls-cert-file "${certificate}"\ntls-key-file "${key}"\ntls-auth-clients no\nrequirepass s3cret`,
    });
    const REDIS_URL = `rediss://:s3cret@127.0.0.1:${port}`;
    await expectWorkingMirror(
      world,
      await world.startApp({ REDIS_URL, REDIS_CA_FILE: certificate }),
      "tls@x.example",
    );
    expect((await (await world.startApp({ REDIS_URL })).list()).mirrorStatus).toBe("unavailable");
  });

  it("follows a Sentinel failover, and is stale until it has synced on the new master", async () => {
    await using stack = new AsyncDisposableStack();
    const world = stack.use(await startWorld({ users: 300, sync: false }));
    const [master] = await startServers(stack, 1, { config: "repl-diskless-sync-delay 0" });
    const [replica] = await startServers(stack, 1, {
      config: `replicaof 127.0.0.1 ${master.port}`,
    });
    await eventually(async () =>
      expect(await command(master, "INFO", "replication")).toContain("state=online")
    );
    const [sentinel] = await startServers(stack, 1, {
      args: ["--sentinel"],
      config:
        `sentinel monitor main 127.0.0.1 ${master.port} 1\nsentinel down-after-milliseconds main 2000\nsentinel failover-timeout main 3000`,
    });
    const app = await world.startApp({ REDIS_URL: `redis+sentinel://${address(sentinel)}/main` });
    await expectWorkingMirror(world, app, "before@x.example");
    await eventually(async () => {
      expect(await command(replica, "GET", "{roster}:identity:mirror:state")).toContain("ready");
      expect((await command(sentinel, "SENTINEL", "REPLICAS", "main")).flat()).toContain("ok");
    });

    await master.kill();
    const statuses = new Set();
    await eventually(async () => {
      const { mirrorStatus, total } = await app.list();
      statuses.add(`${mirrorStatus} ${total}`);
      expect(mirrorStatus).toBe("stale");
    });
    expect([...statuses]).toEqual(["unavailable 302", expect.stringContaining("stale")]);
    await expectWorkingMirror(world, app, "after@x.example");
    expect((await app.list()).mirrorStatus).toBe("ready");
  });

  it("keeps to one slot of a Cluster, through a rebuild too, and resends nothing", async () => {
    await using stack = new AsyncDisposableStack();
    const world = stack.use(await startWorld({ users: 300, sync: false }));
    const cluster = stack.use(await PrivateCluster.start());
    const [nodes, REDIS_URL] = [cluster.nodes.map(({ server }) => server), cluster.url];
    await expectWorkingMirror(world, await world.startApp({ REDIS_URL }), "first@x.example");
    Deno.writeTextFileSync(world.env.ROSTER_CONFIG, '{"phoneRegion": "JP"}');
    await expectWorkingMirror(world, await world.startApp({ REDIS_URL }), "second@x.example");

    const indexes = await Promise.all(nodes.map((node) => command(node, "KEYS", "*:meta")));
    const sizes = await Promise.all(nodes.map((node) => command(node, "DBSIZE")));
    expect([indexes.flat().length, sizes.filter(Boolean).length]).toEqual([1, 1]);

    // A command runs, and its connection closes before the reply is read.
    const owner = nodes[sizes.findIndex(Boolean)];
    const { store } = (await world.startApp({ REDIS_URL })).services.mirror;
    const sending = store.send(async (cluster) => {
      await cluster.get("{roster}:runs");
      const { stream } = cluster.nodes().find(({ options }) => options.port === owner.port);
      stream.removeAllListeners("data");
      const reply = cluster.incr("{roster}:runs");
      await eventually(async () => expect(await command(owner, "GET", "{roster}:runs")).toBe("1"));
      stream.destroy();
      return await reply;
    });
    await expect(sending).rejects.toThrow("Connection is closed");
    expect(await command(owner, "GET", "{roster}:runs")).toBe("1");
  });
});
