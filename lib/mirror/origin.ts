import { chunks } from "@/lib/base/batches.ts";
import type { Keto } from "@/lib/ory/keto.ts";
import type { KratosAdmin } from "@/lib/ory/kratos_admin.ts";
import type { Mapping } from "@/lib/users/model/mapping.ts";
import type { SchemaCache } from "@/lib/users/model/schemas.ts";
import type { UserSummary } from "@/lib/users/model/summary.ts";

const PARALLEL_KETO_CALLS = 8;
/** Each costs over a hundred calls to find, and so many point to a schema that was dropped. */
const MAX_UNREADABLE = 100;

/** One page of a scan: every user with an id above `after` and up to `last`. */
export interface ScanPage {
  after: string | null;
  /** Null on the last page. */
  last: string | null;
  users: UserSummary[];
  unreadable: string[];
}

/** The tenants that each user has joined, by user id. */
export type Memberships = ReadonlyMap<string, readonly string[]>;

/** Users as their owners have them: identities from Kratos, memberships from Keto. */
export class Origin {
  constructor(
    private readonly kratos: Pick<KratosAdmin, "page" | "count" | "lookUp">,
    private readonly keto: Pick<Keto, "memberships" | "joinedTenants"> | null,
    readonly mapping: Mapping,
    readonly schemas: SchemaCache,
  ) {}

  count(): Promise<number> {
    return this.kratos.count();
  }

  /** The users with these ids that exist and that Kratos can read. */
  async users(ids: readonly string[]): Promise<UserSummary[]> {
    return (await this.lookUp(ids)).users;
  }

  /** Like `users`, but also names those that exist and cannot be read. Keto is not asked about `unjoined`. */
  async lookUp(
    ids: readonly string[],
    unjoined?: ReadonlySet<string>,
  ): Promise<Pick<ScanPage, "users" | "unreadable">> {
    const { identities: found, unreadable } = await this.kratos.lookUp(ids);
    const schemas = await this.schemas.load(found);
    const users: UserSummary[] = [];
    for (const identities of chunks(found, PARALLEL_KETO_CALLS)) {
      const joined = await Promise.all(
        identities.map(({ id }) => unjoined?.has(id) ? [] : this.keto?.joinedTenants(id)),
      );
      users.push(...identities.map((one, at) => schemas.summarize(one, joined[at])));
    }
    return { users, unreadable };
  }

  /** Every membership. Keto cannot list them in user order, so they are held for a whole scan. */
  async memberships(signal?: AbortSignal): Promise<Memberships> {
    const byUser = new Map<string, readonly string[]>();
    // Most users have joined one tenant, and can share one list with its other members.
    const alone = new Map<string, readonly string[]>();
    for await (const page of this.keto?.memberships(signal) ?? []) {
      for (const { userId, tenantId } of page) {
        if (!alone.has(tenantId)) alone.set(tenantId, [tenantId]);
        const [known, joined] = [byUser.get(userId), alone.get(tenantId)!];
        byUser.set(userId, known?.concat(joined) ?? joined);
      }
    }
    return byUser;
  }

  /** Every user with an id above `after`, a page at a time. */
  async *scan(
    memberships: Memberships,
    after: string | null,
    signal?: AbortSignal,
  ): AsyncGenerator<ScanPage> {
    let unreadableCount = 0;
    let coming = this.kratos.page(after, signal);
    do {
      const { identities, unreadable, next } = await coming;
      // Kratos works on the next page while this one is dealt with.
      if (next !== null) (coming = this.kratos.page(next, signal)).catch(() => {});
      if ((unreadableCount += unreadable.length) > MAX_UNREADABLE) {
        throw new Error(
          `Kratos cannot read over ${MAX_UNREADABLE} identities: restore their schema`,
        );
      }
      const schemas = await this.schemas.load(identities);
      const users = identities.map((identity) =>
        schemas.summarize(identity, memberships.get(identity.id))
      );
      yield { after, last: next, users, unreadable };
      after = next;
    } while (after !== null);
  }
}
