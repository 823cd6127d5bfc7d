import { digest } from "@/lib/base/digest.ts";
import type { Mapping } from "@/lib/users/model/mapping.ts";
import type { SchemaCache, Schemas } from "@/lib/users/model/schemas.ts";

/**
 * The version of the Redis layout. A release that raises it must still read and write indexes of
 * earlier versions, because one of them serves while its successor is built.
 */
const FORMAT = 2;

export function parseIndexName(name: string): { random: string; partitions: number } {
  const [, , random = "", partitions = 1] = name.split(".");
  return { random, partitions: Number(partitions) };
}

/**
 * What an index's contents depend on. Its name says so: `format.config.random`, or
 * `format.config~schemas.random` where the identity schemas add to the configured mapping. A split
 * index adds `.partitions`.
 */
export class Layout {
  readonly #configStem: string;
  readonly #stems = new WeakMap<Schemas, string>();
  #rechecked: { indexName: string; done: Promise<unknown> } | null = null;

  constructor(
    { schemaFields }: Mapping,
    private readonly schemas: SchemaCache,
    readonly format = FORMAT,
    private readonly partitions = 1,
  ) {
    const { fields, searchableMetadata, phoneRegion } = schemas.latest.configured;
    const config: unknown[] = [fields, searchableMetadata, phoneRegion];
    if (Object.keys(schemaFields).length > 0) config.push(schemaFields);
    this.#configStem = `${format}.${digest(config).slice(0, 8)}`;
  }

  /** Load the schemas first. */
  newIndexName(): string {
    const name = this.#stem() + crypto.randomUUID().slice(0, 6);
    return this.partitions === 1 ? name : `${name}.${this.partitions}`;
  }

  /** Whether a sync may keep an index. One with other partitions is replaced, but is right until then. */
  isCurrent(indexName: string): boolean {
    return this.fits(indexName) && parseIndexName(indexName).partitions === this.partitions;
  }

  /**
   * Whether an index was built for this format and mapping. An instance that has not yet reached
   * Kratos cannot tell whether the schemas have changed, and assumes that they have not.
   */
  fits(indexName: string): boolean {
    return indexName.startsWith(this.schemas.isLoaded ? this.#stem() : this.#configStem);
  }

  /** Like `fits`, whatever the index's format. */
  fitsMapping(indexName: string): boolean {
    return this.fits(indexName.replace(/^\d+/, String(this.format)));
  }

  /** Whether an index was built for this format and config, but for other identity schemas. */
  hasOtherSchemas(indexName: string): boolean {
    return indexName.startsWith(this.#configStem) && !this.fits(indexName);
  }

  /** Reads the schemas again, once for each index: its builder may have seen newer ones. */
  async recheck(indexName: string): Promise<void> {
    if (this.#rechecked?.indexName !== indexName) {
      this.#rechecked = { indexName, done: this.schemas.reload() };
    }
    await this.#rechecked.done;
  }

  /** False for an index that a later release built. */
  canRead(indexName: string): boolean {
    return parseInt(indexName) <= this.format;
  }

  #stem(): string {
    const { latest } = this.schemas;
    if (!this.#stems.has(latest)) {
      const recognized = latest.recognized();
      const suffix = recognized.length > 0 ? `~${digest(recognized).slice(0, 8)}` : "";
      this.#stems.set(latest, `${this.#configStem}${suffix}.`);
    }
    return this.#stems.get(latest)!;
  }
}
