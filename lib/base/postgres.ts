import postgres from "postgres";
import { z } from "zod";
import { messageOf } from "./errors.ts";
import { parsePostgresUrl } from "./postgres_url.ts";

const CONNECT_TIMEOUT_MS = 5000;

/** A column's name in the config file, spelled exactly as in the database. */
export const columnNameSchema = z.string().regex(/^[^\0]{1,63}$/, "must be a column's name");

/** A table's or view's name in the config file, with or without its schema. */
export const tableNameSchema = z.string().regex(
  /^[^\0.]{1,63}(\.[^\0.]{1,63})?$/,
  "must name a table or view, such as tenants or hr.tenants",
);

export function quoteColumn(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function quoteTable(name: string): string {
  return name.split(".").map(quoteColumn).join(".");
}

/** Runs one statement, whose values are `$1`, `$2`… Pass a list as JSON text. */
export type Query = <Row>(text: string, values?: (string | number | null)[]) => Promise<Row[]>;

/** A small pool that connects on first use, cannot write, and never waits for long. */
export class ReadOnlyPostgres {
  #pool: postgres.Sql | null = null;

  constructor(private readonly url: string, private readonly timeoutMs = 10_000) {}

  /**
   * Runs `reader` in a read-only transaction, in which every statement sees the same data and has
   * `timeoutMs` to answer. Its settings are local to it, so it also works through a pooler.
   * @throws {Error} whose message holds no credentials; the reader's own errors pass unchanged.
   */
  read<Value>(reader: (query: Query) => Promise<Value>): Promise<Value> {
    return this.transaction("isolation level repeatable read read only", reader);
  }

  protected async transaction<Value>(
    mode: string,
    work: (query: Query) => Promise<Value>,
  ): Promise<Value> {
    const connection = await this.#withTimeout(() => this.#connect().reserve(), CONNECT_TIMEOUT_MS);
    const query: Query = <Row>(text: string, values: (string | number | null)[] = []) =>
      this.#withTimeout(
        async () => [...await connection.unsafe(text, values)] as Row[],
        this.timeoutMs,
      );
    try {
      await query(`begin ${mode}; set local statement_timeout = ${Math.ceil(this.timeoutMs)}`);
      const { schema } = parsePostgresUrl(this.url);
      if (schema) await query(`set local search_path = ${quoteColumn(schema)}`);
      const value = await work(query);
      await query("commit");
      return value;
    } catch (error) {
      await query("rollback").catch(() => {});
      throw error;
    } finally {
      connection.release();
    }
  }

  async close(): Promise<void> {
    const pool = this.#pool;
    this.#pool = null;
    await pool?.end({ timeout: 0 });
  }

  #connect(): postgres.Sql {
    // The driver would take the start of such a password for the host, and look it up.
    if (/^[^/]*\/\/[^/?#@]*[/?#].*@/.test(this.url)) {
      throw new Error(
        "the PostgreSQL URL is malformed; percent-encode each / ? # @ in its password",
      );
    }
    return this.#pool ??= postgres(parsePostgresUrl(this.url).url, {
      max: 4,
      prepare: false,
      fetch_types: false,
      // By default the driver repeats its last error for up to 20 s after the server is back.
      backoff: () => 1,
      idle_timeout: 60,
      connect_timeout: CONNECT_TIMEOUT_MS / 1000,
      onnotice: () => {},
      connection: { application_name: "roster" },
    });
  }

  /** The server's own time-out comes first; this one is for a server that no longer answers. */
  async #withTimeout<Value>(work: () => Promise<Value>, limitMs: number): Promise<Value> {
    const { promise: timeout, reject } = Promise.withResolvers<never>();
    const timer = setTimeout(() => {
      reject(new Error(`PostgreSQL did not answer in ${limitMs / 1000} s`));
      this.close().catch(() => {});
    }, limitMs + 1000);
    try {
      return await Promise.race([work(), timeout]);
    } catch (error) {
      throw new Error(withoutCredentials(error));
    } finally {
      clearTimeout(timer);
    }
  }
}

/** The same pool, for a database that Roster owns. */
export class WritablePostgres extends ReadOnlyPostgres {
  /** Runs `writer` in a transaction that is committed unless it throws. Throws as `read` does. */
  write<Value>(writer: (query: Query) => Promise<Value>): Promise<Value> {
    return this.transaction("isolation level read committed", writer);
  }
}

function withoutCredentials(error: unknown): string {
  const code = String((error as { code?: unknown } | null)?.code ?? "");
  if (code === "28000" && /no encryption|SSL off|sslmode/.test(messageOf(error))) {
    return "PostgreSQL refused a connection without TLS; add sslmode=verify-full or sslmode=require to its URL";
  }
  if (code.startsWith("28")) return "PostgreSQL refused the user name or password";
  return (messageOf(error) || code).replace(/\/\/\S*@/g, "//");
}
