import { IndexKeys, type MirrorKeys } from "../keys.ts";
import type { ScriptCall, Store } from "../redis/store.ts";

/** The keys of one script call, built up so that the script can be told where each one is. */
export class KeyList {
  readonly all: string[];

  constructor(core: readonly string[]) {
    this.all = [...core];
  }

  /** Adds keys, and returns the position of the first as Lua counts. */
  add(...keys: string[]): number {
    return this.all.push(...keys) - keys.length + 1;
  }
}

/** An index over all users or, as one of several partitions, over a share of them. */
export class Index {
  readonly keys: IndexKeys;
  /** How many writes the index had taken at this object's last one. Fewer means a rollback. */
  #writes = 0;

  /** With a `lease`, every script refuses once that lease has been lost. */
  constructor(
    readonly store: Store,
    keys: MirrorKeys,
    readonly name: string,
    private readonly lease?: string,
  ) {
    this.keys = new IndexKeys(keys, name);
  }

  get format(): number {
    return parseInt(this.name);
  }

  keyList(): KeyList {
    return new KeyList(this.keys.core);
  }

  /** Runs a script that includes `lua/shared/index.lua`. @throws {IndexLost} */
  run<Reply>(script: string, keys: KeyList, call: Omit<ScriptCall, "keys"> = {}): Promise<Reply> {
    const args = { ...call.args, index: this.name, lease: this.lease, writes: this.#writes };
    return this.store.run(script, { ...call, keys: keys.all, args });
  }

  /** Runs a script that includes `lua/shared/once.lua`: it takes effect once, even if it is resent. */
  async write<Result>(
    script: string,
    keys: KeyList,
    call: Omit<ScriptCall, "keys">,
  ): Promise<Result> {
    keys.add(this.keys.replies);
    const args = { ...call.args, call: crypto.randomUUID() };
    const reply = await this.run<string>(script, keys, { ...call, args });
    const [writes, result]: [number, Result] = JSON.parse(reply);
    this.#writes = Math.max(this.#writes, writes);
    return result;
  }
}
