import { setTimeout as sleep } from "node:timers/promises";
import { WritablePostgres } from "@/lib/base/postgres.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import { type PrivatePostgres, startPostgres } from "@/tools/provision/postgres.ts";

const FOLLOW_MS = 300;

interface Source {
  identities(): Identity[];
}

/** The columns of Kratos's tables that Roster polls, and one that it must not be able to read. */
export class KratosTables {
  readonly #postgres: WritablePostgres;
  #copied = new Map<string, Identity>();
  #following: Promise<void> | undefined;
  #isStopped = false;

  private constructor(private readonly server: PrivatePostgres, private readonly kratos: Source) {
    this.#postgres = new WritablePostgres(server.url, 60_000);
  }

  static async start(kratos: Source): Promise<KratosTables> {
    const tables = new KratosTables(await startPostgres(), kratos);
    await tables.run(`
      create table identities (id uuid primary key, traits jsonb not null default '{}');
      create table identity_verifiable_addresses (
        identity_id uuid not null references identities on delete cascade
      )`);
    await tables.copy();
    return tables;
  }

  get url(): string {
    return this.server.url;
  }

  async run(sql: string): Promise<void> {
    await this.#postgres.write((query) => query(sql));
  }

  /** Writes the row of each identity that has changed in the stand-in since the last copy. */
  async copy(): Promise<void> {
    const current = new Map(this.kratos.identities().map((identity) => [identity.id, identity]));
    const changed = [...current.keys()].filter((id) => current.get(id) !== this.#copied.get(id));
    const gone = [...this.#copied.keys()].filter((id) => !current.has(id));
    if (changed.length + gone.length === 0) return;
    await this.run(`
      insert into identities (id) select unnest('{${changed}}'::uuid[])
        on conflict (id) do update set traits = excluded.traits;
      delete from identities where id = any('{${gone}}'::uuid[])`);
    this.#copied = current;
  }

  /** Copies until it is stopped, a little late, like a replica. */
  follow(): void {
    this.#following ??= (async () => {
      for (; !this.#isStopped; await sleep(FOLLOW_MS)) await this.copy();
    })();
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    await this.#following;
    await this.#postgres.close();
    await this.server.stop();
  }
}
