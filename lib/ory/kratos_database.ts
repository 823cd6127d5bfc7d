import { type Query, ReadOnlyPostgres } from "@/lib/base/postgres.ts";

/** Lets one instance at a time scan. The lock's key is "roster" in ASCII. */
const WAIT_FOR_OTHER_SCANS = `select pg_advisory_xact_lock(${0x726f73746572})`;
/**
 * A scan uses one core. An instance that freezes or is cut off loses its transaction, whose locks
 * would block other instances' polls and Kratos's migrations.
 */
const LIMITS = `
  set local max_parallel_workers_per_gather = 0;
  set local jit = off;
  set local idle_in_transaction_session_timeout = '5s'`;
/** Rows keep 32 bits of a transaction id, so only ids nearer than 2³¹ can be compared. */
const MAX_TRANSACTIONS = 2n ** 30n;

/** A snapshot as PostgreSQL prints it: `oldest running:first not yet ended:running,running`. */
export type Position = string;

export interface DatabaseChanges {
  position: Position;
  /** Who may have been created or edited. Null if they are too many, or cannot be told. */
  ids: string[] | null;
  /** How many identities there are. Null if the tables were not read. */
  count: number | null;
}

function parsePosition(position: Position): { oldest: bigint; end: bigint; running: bigint[] } {
  const [oldest = "", end = "", running = ""] = position.split(":");
  return {
    oldest: BigInt(oldest),
    end: BigInt(end),
    running: running.split(",").filter(Boolean).map(BigInt),
  };
}

/**
 * The lowest id of a transaction that may have committed between two snapshots. Its savepoints have
 * higher ids, which no snapshot lists, so every row from that id on has to be read.
 */
export function firstUnseenTransaction(before: Position, after: Position): bigint {
  const [earlier, later] = [parsePosition(before), parsePosition(after)];
  // A standby lists no running transactions. On a primary with none, `oldest` is `end`.
  if (earlier.running.length === 0) return earlier.oldest;
  return earlier.running.find((id) => !later.running.includes(id)) ?? earlier.end;
}

const isUnseen = (table: string): string =>
  `age(${table}.xmin) between 0 and (select age($1::text::xid))`;

/** Every change of an identity or its credentials rewrites its row; a verification, only the address's. */
const CHANGES = `
  select count(*)::int as count,
    to_json((array_agg(id) filter (where ${isUnseen("identities")}))[1:$2::int]) as ids,
    to_json(array(
      select distinct identity_id from identity_verifiable_addresses
      where ${isUnseen("identity_verifiable_addresses")} limit $2::int
    )) as "addressOwners"
  from identities`;

/**
 * Reads ids, and nothing else, from Kratos's PostgreSQL tables. Changes are found by `xmin`, the
 * transaction that wrote a row: `updated_at` is not in commit order, and some changes do not move it.
 */
export class KratosDatabase {
  /** How long all reads so far have taken. */
  busyMs = 0;
  readonly #postgres: ReadOnlyPostgres;

  constructor(url: string) {
    this.#postgres = new ReadOnlyPostgres(url);
  }

  /** What was committed after `since`. It reads no table if the server has committed nothing. */
  changes(since: Position | null, maxIds: number): Promise<DatabaseChanges> {
    return this.#read(async (query) => {
      const [row] = await query<{ position: Position }>(
        "select pg_current_snapshot()::text as position",
      );
      const { position } = row!;
      const { end } = parsePosition(position);
      const unknown = { position, ids: null, count: null };
      if (since === null || !/^\d+:\d+:[\d,]*$/.test(since)) return unknown;
      const first = firstUnseenTransaction(since, position);
      // The database was restored, or the position is very old.
      if (parsePosition(since).end > end || end - first > MAX_TRANSACTIONS) return unknown;
      if (first === end) return { position, ids: [], count: null };

      await query(WAIT_FOR_OTHER_SCANS);
      const [found] = await query<{ count: number; ids: string[] | null; addressOwners: string[] }>(
        CHANGES,
        [String(BigInt.asUintN(32, first)), maxIds + 1],
      );
      const ids = [...new Set(found!.addressOwners.concat(found!.ids ?? []))];
      return { position, ids: ids.length > maxIds ? null : ids, count: found!.count };
    });
  }

  /** How many identities each of `ranges` equal ranges of ids holds. `ranges` must divide 256. */
  counts(ranges: number): Promise<number[]> {
    return this.#read(async (query) => {
      await query(WAIT_FOR_OTHER_SCANS);
      const rows = await query<{ range: number; count: number }>(
        "select get_byte(uuid_send(id), 0) / $1::int as range, count(*)::int from identities group by 1",
        [256 / ranges],
      );
      const counts = new Array<number>(ranges).fill(0);
      for (const { range, count } of rows) counts[range] = count;
      return counts;
    });
  }

  /** The ids from `first` to `last`, in order. */
  async ids(first: string, last: string, limit: number | null = null): Promise<string[]> {
    const rows = await this.#read((query) =>
      query<{ id: string }>(
        "select id from identities where id between $1::uuid and $2::uuid order by id limit $3::int",
        [first, last, limit],
      )
    );
    return rows.map(({ id }) => id);
  }

  /** @throws {Error} unless the server, the tables and the role's grants are as `changes` needs them. */
  async check(): Promise<void> {
    await this.#read(async (query) => {
      await query("select pg_current_snapshot()");
      await query(`${CHANGES} limit 0`, ["3", 0]);
    });
  }

  close(): Promise<void> {
    return this.#postgres.close();
  }

  async #read<Value>(reader: (query: Query) => Promise<Value>): Promise<Value> {
    const began = performance.now();
    try {
      return await this.#postgres.read(async (query) => {
        await query(LIMITS);
        return await reader(query);
      });
    } finally {
      this.busyMs += performance.now() - began;
    }
  }
}
