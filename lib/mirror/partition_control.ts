import type { PartitionedIndex } from "./index/partitions.ts";

/** What the partitions of an index say of themselves. */
export interface PartitionStates {
  /** Each partition counts its own writes, on its own server's clock. */
  revisions: string[];
  /** Whether any of them may have lost writes since the last sync began. */
  replaced: boolean;
}

/** Reads the control hashes of a split index, and has each notice a fail-over or a restore. */
export class PartitionControl {
  /** The highest revision that each partition has given this instance, by its control key. */
  readonly #seen = new Map<string, string>();

  constructor(private readonly instance: string) {}

  /** @throws {RedisUnavailable} or `IndexLost`. */
  async read(index: PartitionedIndex): Promise<PartitionStates> {
    const replies = await index.map(async ({ store, keys: { mirror } }) => {
      const seen = (): string => this.#seen.get(mirror.control) ?? "0";
      const reply = await store.run<[revision: string, replaced: 0 | 1]>("read_partition", {
        keys: mirror.base,
        args: { index: index.name, instance: this.instance, seen: seen() },
        copyFor: mirror.prefix,
      });
      if (Number(reply[0]) > Number(seen())) this.#seen.set(mirror.control, reply[0]);
      return reply;
    });
    return {
      revisions: replies.map(([revision]) => revision),
      replaced: replies.some(([, replaced]) => replaced === 1),
    };
  }
}
