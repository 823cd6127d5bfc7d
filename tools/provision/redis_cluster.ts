import { setTimeout as sleep } from "node:timers/promises";
import { Redis } from "ioredis";
import { SLOT_COUNT, slotOf } from "@/lib/mirror/redis/slots.ts";
import { type PrivateRedis, startRedis } from "./redis.ts";

const PRIMARIES = 3;

export interface ClusterNode {
  id: string;
  server: PrivateRedis;
  /** Waits for the server while it is down. */
  redis: Redis;
}

export interface ClusterOptions {
  /** Whether each primary has a replica, which takes over within seconds. */
  replicas?: boolean;
}

async function startNode(nodeTimeoutMs: number): Promise<ClusterNode> {
  const server = await startRedis({
    config: [
      "cluster-enabled yes",
      `cluster-node-timeout ${nodeTimeoutMs}`,
      // The other shards go on answering while one is down, which is the harder case for a client.
      "cluster-require-full-coverage no",
      "cluster-replica-validity-factor 0",
      "cluster-allow-replica-migration no",
      "repl-diskless-sync-delay 0",
      "repl-diskless-load swapdb",
    ].join("\n"),
  });
  const redis = new Redis(server.url, { retryStrategy: () => 20, maxRetriesPerRequest: null });
  redis.on("error", () => {});
  return { id: await redis.cluster("MYID"), server, redis };
}

async function waitUntil(what: string, check: () => Promise<boolean>): Promise<void> {
  for (const deadline = Date.now() + 60_000; !await check(); await sleep(50)) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}`);
  }
}

/** A Redis Cluster of three primaries, as `redis-server` processes on loopback. */
export class PrivateCluster {
  private constructor(readonly nodes: readonly ClusterNode[]) {}

  static async start({ replicas = false }: ClusterOptions = {}): Promise<PrivateCluster> {
    const nodes = await Promise.all(
      Array.from(
        { length: PRIMARIES * (replicas ? 2 : 1) },
        () => startNode(replicas ? 1500 : 60_000),
      ),
    );
    const edge = (at: number): number => Math.round(at * SLOT_COUNT / PRIMARIES);
    for (const [at, { redis }] of nodes.entries()) {
      await redis.cluster("SET-CONFIG-EPOCH", at + 1);
      if (at < PRIMARIES) await redis.cluster("ADDSLOTSRANGE", edge(at), edge(at + 1) - 1);
      for (const { server } of nodes.slice(0, at)) {
        await redis.cluster("MEET", "127.0.0.1", server.port);
      }
    }
    for (const [at, { redis }] of nodes.slice(PRIMARIES).entries()) {
      await waitUntil(
        "nodes to meet",
        () => redis.cluster("REPLICATE", nodes[at]!.id).then(() => true, () => false),
      );
    }
    const cluster = new PrivateCluster(nodes);
    await cluster.settled();
    return cluster;
  }

  get url(): string {
    return `redis+cluster://${
      this.nodes.map(({ server }) => `127.0.0.1:${server.port}`).join(",")
    }`;
  }

  /** Waits until all nodes agree on who does what, and every replica follows its primary. */
  settled(): Promise<void> {
    return waitUntil("the cluster to settle", async () => {
      const views = await Promise.all(this.nodes.map(async ({ redis }) => {
        const [info, replication] = [await redis.cluster("INFO"), await redis.info("replication")];
        const lines = (await redis.cluster("NODES") as string).trim().split("\n");
        const isWell = info.includes(`cluster_slots_ok:${SLOT_COUNT}`) &&
          info.includes("cluster_state:ok") &&
          !replication.includes("master_link_status:down") && lines.length === this.nodes.length &&
          !lines.some((line) => /fail|handshake/.test(line));
        const roles = lines.map((line) => line.split(" ")).map((words) =>
          [words[0], words[3], ...words.slice(8)].join()
        );
        return isWell ? roles.sort().join() : null;
      }));
      return views.every((view) => view !== null && view === views[0]);
    });
  }

  /** Those of `nodes` that are primaries now. They must be running. */
  async primaries(nodes = this.nodes): Promise<ClusterNode[]> {
    const roles = await Promise.all(nodes.map(({ redis }) => redis.role()));
    return nodes.filter((_, at) => roles[at]![0] === "master");
  }

  async ownerOf(key: string): Promise<ClusterNode> {
    const slot = slotOf(key);
    const ranges = await this.nodes[0]!.redis.cluster("SLOTS");
    const [, , primary] = ranges.find(([first, last]) => first <= slot && slot <= last)!;
    return this.nodes.find(({ id }) => id === primary![2])!;
  }

  /** The keys that match a pattern, on all primaries. */
  async keys(pattern: string): Promise<string[]> {
    return (await Promise.all((await this.primaries()).map(({ redis }) => redis.keys(pattern))))
      .flat();
  }

  /** Kills a primary, runs `meanwhile`, and brings it back as a replica once its own has taken over. */
  async failOver(primary: ClusterNode, meanwhile: () => Promise<void>): Promise<void> {
    const others = this.nodes.filter((node) => node !== primary);
    await primary.server.kill();
    await meanwhile();
    await waitUntil("a fail-over", async () => (await this.primaries(others)).length === PRIMARIES);
    await primary.server.restart();
    await this.settled();
  }

  /** Moves a key's slot to another primary, as `redis-cli --cluster reshard` does. */
  async moveSlot(key: string, afterEachBatch: () => Promise<void>): Promise<void> {
    const [slot, from, primaries] = [slotOf(key), await this.ownerOf(key), await this.primaries()];
    const to = primaries[(primaries.indexOf(from) + 1) % primaries.length]!;
    await to.redis.cluster("SETSLOT", slot, "IMPORTING", from.id);
    await from.redis.cluster("SETSLOT", slot, "MIGRATING", to.id);
    for (
      let keys: string[];
      (keys = await from.redis.cluster("GETKEYSINSLOT", slot, 1000)).length > 0;
    ) {
      await from.redis.call("MIGRATE", "127.0.0.1", to.server.port, "", 0, 30_000, "KEYS", ...keys);
      await afterEachBatch();
    }
    for (const { redis } of new Set([to, from, ...primaries])) {
      await redis.cluster("SETSLOT", slot, "NODE", to.id);
    }
    await this.settled();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const { redis } of this.nodes) redis.disconnect();
    await Promise.all(this.nodes.map(({ server }) => server.stop()));
  }
}
