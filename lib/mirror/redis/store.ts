import { createHash } from "node:crypto";
import type { Buffer } from "node:buffer";
import { messageOf } from "@/lib/base/errors.ts";
import { IndexLost, LeaseLost, RedisUnavailable, ScopeNotCached } from "../errors.ts";
import { DEFAULT_PREFIX, MirrorKeys } from "../keys.ts";
import { type Client, type ClientOptions, createClient } from "./client.ts";

interface Script {
  source: string;
  sha: string;
}

const scripts = new Map<string, Script>();

function readWithIncludes(path: string): string {
  return Deno.readTextFileSync(new URL(`../lua/${path}.lua`, import.meta.url))
    .replaceAll("\r\n", "\n")
    .replace(/^-- @include (\w+)$/gm, (_, name) => readWithIncludes(`shared/${name}`));
}

/**
 * A script from `lua/`, with each `-- @include name` line replaced by `lua/shared/name.lua`. Each
 * prefix gets a copy of its own, so that `uncached` does not depend on other installations.
 */
export function loadScript(name: string, prefix: string = DEFAULT_PREFIX): Script {
  const label = JSON.stringify([name, prefix]);
  let script = scripts.get(label);
  if (script === undefined) {
    const source = `${readWithIncludes(name)}-- ${label}\n`;
    script = { source, sha: createHash("sha1").update(source).digest("hex") };
    scripts.set(label, script);
  }
  return script;
}

export interface StoreOptions extends ClientOptions {
  prefix: string;
}

export interface ScriptCall {
  keys: readonly string[];
  /** Reaches the script as `args`, with `uncached: true` if the server did not have the script. */
  args?: Record<string, unknown>;
  /** Bulky or binary values, from `ARGV[2]` on. */
  values?: readonly (string | Buffer)[];
  /** Whether strings in the reply stay bytes. */
  binary?: boolean;
  /** The prefix whose copy of the script to run, if it is not the connection's own. */
  copyFor?: string;
}

/**
 * The longest wait for a first connection that neither succeeds nor fails. It includes the rest of
 * a slow start, during which a write would otherwise miss Redis unknown to the other instances.
 */
const FIRST_CONNECTION_MS = 15_000;

/** One connection to Redis. Its calls throw only the errors of `errors.ts`. */
export class Store {
  readonly keys: MirrorKeys;
  readonly #client: Client;
  #connecting: Promise<void> | null;
  #connectionError = "not connected";

  constructor(options: StoreOptions) {
    this.keys = new MirrorKeys(options.prefix);
    this.#client = createClient(options);
    // With no offline queue, the first request of a new instance would otherwise always fail.
    const { promise, resolve } = Promise.withResolvers<void>();
    const timer = setTimeout(resolve, FIRST_CONNECTION_MS);
    this.#connecting = promise.then(() => {
      clearTimeout(timer);
      this.#connecting = null;
    });
    this.#client.once("ready", resolve).once("end", resolve).on("error", (error: Error) => {
      this.#connectionError = error.message || error.name;
      resolve();
    });
  }

  /** Calls `listener` each time that the connection comes up. */
  onReady(listener: () => void): void {
    this.#client.on("ready", listener);
  }

  async send<Reply>(command: (client: Client) => Promise<Reply>): Promise<Reply> {
    if (this.#connecting) await this.#connecting;
    if (this.#client.status !== "ready") {
      throw new RedisUnavailable(`Redis does not answer: ${this.#connectionError}`);
    }
    try {
      return await command(this.#client);
    } catch (error) {
      // Only the message goes on: ioredis attaches the command's arguments, which are personal data.
      throw translate(messageOf(error));
    }
  }

  /** Runs a script from `lua/`. Its header comment gives its arguments and the type of `Reply`. */
  run<Reply>(name: string, call: ScriptCall): Promise<Reply> {
    const { keys, args = {}, values = [], binary, copyFor = this.keys.prefix } = call;
    const { sha, source } = loadScript(name, copyFor);
    return this.send(async (client) => {
      const evaluate = (command: string, script: string, json: object): Promise<unknown> =>
        client[binary ? "callBuffer" : "call"](command, [
          script,
          keys.length,
          ...keys,
          JSON.stringify(json),
          ...values,
        ]);
      try {
        return await evaluate("evalsha", sha, args) as Reply;
      } catch (error) {
        if (!messageOf(error).startsWith("NOSCRIPT")) throw error;
        return await evaluate("eval", source, { ...args, uncached: true }) as Reply;
      }
    });
  }

  /** The keys that match a pattern, on every primary of a cluster, some at a time. */
  async *scanPrimaries(pattern: string): AsyncGenerator<string[]> {
    const client = this.#client;
    for (const node of "nodes" in client ? client.nodes("master") : [client]) {
      let cursor = "0";
      do {
        let keys: string[];
        [cursor, keys] = await this.send(() => node.scan(cursor, "MATCH", pattern, "COUNT", 1000));
        yield keys;
      } while (cursor !== "0");
    }
  }

  close(): void {
    this.#client.disconnect();
  }
}

function translate(message: string): Error {
  const cause = message.replace(/ script: .*$/s, "");
  if (message.startsWith("LOST ")) return new IndexLost(`Redis has lost ${cause.slice(5)}`);
  if (message.startsWith("FENCED ")) return new LeaseLost(cause.slice(7));
  if (message.startsWith("NOSCOPE ")) return new ScopeNotCached(cause.slice(8));
  return new RedisUnavailable(`Redis failed: ${message}`);
}
