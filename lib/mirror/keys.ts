import { type Sort, SORTS } from "@/lib/users/model/sort.ts";

export const DEFAULT_PREFIX = "{roster}:";

/** A bucket number has this many bits, each kept as one bitmap. */
export const RANK_BITS = 12;

/** The keys that do not belong to one index. docs/architecture.md describes the whole layout. */
export class MirrorKeys {
  readonly control: string;
  readonly lease: string;
  readonly state: string;
  readonly pending: string;
  readonly history: string;
  readonly locks: string;

  constructor(readonly prefix: string) {
    this.control = `${prefix}mirror:control`;
    this.lease = `${prefix}mirror:lease`;
    this.state = this.summary("state");
    this.pending = `${prefix}mirror:pending`;
    this.history = `${prefix}mirror:history`;
    this.locks = `${prefix}mirror:locks`;
  }

  /** The keys that every script expects first. */
  get base(): string[] {
    return [this.control, this.lease];
  }

  /** The keys that `lua/shared/state.lua` expects. */
  get forState(): string[] {
    return [...this.base, this.state, this.pending, this.history, this.locks];
  }

  get indexPrefix(): string {
    return `${this.prefix}mirror:index:`;
  }

  summary(id: string): string {
    return `${this.prefix}identity:mirror:${id}`;
  }
}

/** The keys of one index. */
export class IndexKeys {
  readonly prefix: string;
  /** The keys that `lua/shared/index.lua` expects. */
  readonly core: readonly string[];

  constructor(readonly mirror: MirrorKeys, name: string) {
    this.prefix = `${mirror.indexPrefix}${name}:`;
    const own = ["meta", "entries", "rows", "alive", "gone", "tenants", "recent"];
    const orders = SORTS.map((sort) => `order:${sort}`);
    this.core = [...mirror.base, ...[...own, ...orders].map((key) => this.prefix + key)];
  }

  get meta(): string {
    return `${this.prefix}meta`;
  }

  get entries(): string {
    return `${this.prefix}entries`;
  }

  get alive(): string {
    return `${this.prefix}alive`;
  }

  get gone(): string {
    return `${this.prefix}gone`;
  }

  get replies(): string {
    return `${this.prefix}replies`;
  }

  get tenantSizes(): string {
    return `${this.prefix}tenants`;
  }

  get cachedScopes(): string {
    return `${this.prefix}scopes`;
  }

  get scratch(): string[] {
    return [0, 1, 2, 3, 4, 5].map((number) => `${this.prefix}scratch:${number}`);
  }

  column(column: number | string): string {
    return `${this.prefix}column:${column}`;
  }

  tenant(id: string): string {
    return `${this.prefix}tenant:${id}`;
  }

  /** A cached scope: its bitmap, then its hash of tenants. */
  scope(name: string): string[] {
    return [`${this.prefix}scope:${name}`, `${this.prefix}scope:${name}:tenants`];
  }

  /** The bounds of an order's buckets, then its slices, lowest bit first. */
  ranking(sort: Sort): string[] {
    const slices = Array.from(
      { length: RANK_BITS },
      (_, bit) => `${this.prefix}rank:${sort}:${bit}`,
    );
    return [`${this.prefix}bounds:${sort}`, ...slices];
  }
}
