import { digest } from "@/lib/base/digest.ts";
import type { Mapping } from "@/lib/users/model/mapping.ts";

/**
 * The version of the Redis layout. A release that raises it must still read and write indexes of
 * earlier versions, because one of them serves while its successor is built.
 */
export const FORMAT = 1;

/** What an index's contents depend on. Its name carries both: `format.mapping.birth`. */
export class Layout {
  readonly #stem: string;

  constructor({ fields, searchableMetadata, phoneRegion }: Mapping, readonly format = FORMAT) {
    this.#stem = `${format}.${digest([fields, searchableMetadata, phoneRegion]).slice(0, 8)}.`;
  }

  newIndexName(): string {
    return this.#stem + crypto.randomUUID().slice(0, 6);
  }

  /** Whether an index was built for this very format and mapping. */
  fits(indexName: string): boolean {
    return indexName.startsWith(this.#stem);
  }

  /** False for an index that a later release built. */
  canRead(indexName: string): boolean {
    return parseInt(indexName) <= this.format;
  }
}
