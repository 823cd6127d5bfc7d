import {
  RelationshipApi,
  type RelationshipApiGetRelationshipsRequest as TupleFilter,
  type RelationshipPatch,
} from "@ory/client";
import { z } from "zod";
import { AppError } from "@/lib/base/errors.ts";
import { Connection, type Timing } from "./connection.ts";
import { type Grant, ROLES, type UserGrant } from "./grant.ts";

/** The namespaces (`user`, `system`, `tenant`), object (`global`) and relations in use. */
export interface KetoNames {
  user: string;
  system: string;
  global: string;
  tenant: string;
  admins: string;
  helpdesk: string;
  viewers: string;
  members: string;
}

/** The names in deploy/'s namespace file. */
export const DEFAULT_KETO_NAMES: Readonly<KetoNames> = {
  user: "User",
  system: "System",
  global: "global",
  tenant: "Tenant",
  admins: "admins",
  helpdesk: "helpdesk",
  viewers: "viewers",
  members: "members",
};

/** A user's having joined a tenant. */
export interface Membership {
  userId: string;
  tenantId: string;
}

interface KetoOptions extends Timing {
  readUrl: string;
  writeUrl?: string;
  names?: KetoNames;
}

const PAGE_SIZE = 500;

const tupleSchema = z.object({
  namespace: z.string(),
  object: z.string(),
  relation: z.string(),
  subject_set: z.object({ namespace: z.string(), object: z.string(), relation: z.string() })
    .nullish(),
});
const pageSchema = z.object({ relation_tuples: z.array(tupleSchema), next_page_token: z.string() });
const namespacesSchema = z.object({ namespaces: z.array(z.object({ name: z.string() })) });

/**
 * Grants and memberships. Any method may throw 503 `keto_unavailable`, and without a write URL,
 * those that write throw 501 `keto_read_only`.
 */
export class Keto {
  readonly #names: KetoNames;
  readonly #read: Connection;
  readonly #reader: RelationshipApi;
  readonly #write: Connection | null;

  constructor({ readUrl, writeUrl, names = DEFAULT_KETO_NAMES, ...timing }: KetoOptions) {
    this.#names = names;
    this.#read = new Connection("keto", "Keto's read API", readUrl, timing);
    this.#reader = new RelationshipApi(this.#read.configuration);
    this.#write = writeUrl ? new Connection("keto", "Keto's write API", writeUrl, timing) : null;
  }

  /** Whether a write URL was given. */
  get canWrite(): boolean {
    return this.#write !== null;
  }

  /**
   * A user's grants, in two parallel calls (and one more for each further 500 grants).
   * It lists tuples because Keto's check reports a database error or a wrong name as "denied".
   */
  async grants(userId: string): Promise<Grant[]> {
    const { system, tenant } = this.#names;
    const filters = [system, tenant].map((namespace) => ({ namespace, ...this.#subject(userId) }));
    return (await this.#grants(filters)).map(({ userId: _, ...grant }) => grant);
  }

  /** Every grant of every user. */
  allGrants(): Promise<UserGrant[]> {
    const { system, tenant, admins, helpdesk, viewers } = this.#names;
    const ofTenants = [admins, helpdesk, viewers].map((relation) => ({
      namespace: tenant,
      relation,
    }));
    return this.#grants([{ namespace: system }, ...ofTenants]);
  }

  async globalAdmins(): Promise<string[]> {
    const filter = { namespace: this.#names.system, relation: this.#names.admins };
    return (await this.#grants([filter])).map(({ userId }) => userId);
  }

  /** The ids of the tenants that a user has joined, sorted. */
  joinedTenants(userId: string): Promise<string[]> {
    return this.#objects(userId, this.#names.tenant, this.#names.members);
  }

  /** Every membership, a page at a time. One that Keto stores twice comes twice. */
  async *memberships(signal?: AbortSignal): AsyncIterable<Membership[]> {
    const { user, tenant, members } = this.#names;
    for await (const tuples of this.#pages({ namespace: tenant, relation: members }, signal)) {
      yield tuples.flatMap(({ object, subject_set: subject }) =>
        subject?.namespace === user && subject.relation === ""
          ? [{ userId: subject.object, tenantId: object }]
          : []
      );
    }
  }

  /** Joins and leaves tenants in one transaction. A tenant in both lists is left. */
  async changeMemberships(
    userId: string,
    { add = [], remove = [] }: { add?: readonly string[]; remove?: readonly string[] },
  ): Promise<void> {
    if (add.length + remove.length === 0) return;
    const { connection, api } = this.#writer();
    const { user, tenant, members } = this.#names;
    // Keto stores a repeated insert twice: hence this read, and no retry of an insert.
    const joined = new Set(await this.joinedTenants(userId));
    const inserts = [...new Set(add).difference(joined)];
    const change = (action: "insert" | "delete", object: string): RelationshipPatch => ({
      action,
      relation_tuple: {
        namespace: tenant,
        object,
        relation: members,
        subject_set: { namespace: user, object: userId, relation: "" },
      },
    });
    const relationshipPatch = [
      ...inserts.map((id) => change("insert", id)),
      ...remove.map((id) => change("delete", id)),
    ];
    if (relationshipPatch.length === 0) return;
    const reply = await connection[inserts.length > 0 ? "once" : "retrying"]((options) =>
      api.patchRelationships({ relationshipPatch }, options)
    );
    connection.expectSuccess(reply);
  }

  /** Deletes every tuple, in any namespace, whose subject is this user. */
  async forget(userId: string): Promise<void> {
    const { connection, api } = this.#writer();
    const subject = this.#subject(userId);
    const reply = await this.#read.retrying((options) =>
      this.#reader.listRelationshipNamespaces(options)
    );
    for (const { name } of this.#read.parse(reply, namespacesSchema).namespaces) {
      const deletion = await connection.retrying((options) =>
        api.deleteRelationships({ namespace: name, ...subject }, options)
      );
      connection.expectSuccess(deletion);
    }
  }

  /** Resolves if the read API, or the write API when asked, and its database are up. */
  async ping(api: "read" | "write" = "read"): Promise<void> {
    await (api === "read" ? this.#read : this.#writer().connection).ping();
  }

  #writer(): { connection: Connection; api: RelationshipApi } {
    if (!this.#write) {
      throw new AppError(501, "keto_read_only", "Changing memberships needs KETO_WRITE_URL.");
    }
    return { connection: this.#write, api: new RelationshipApi(this.#write.configuration) };
  }

  #subject(userId: string): TupleFilter {
    // A filter without a value is dropped from the request, which then matches everyone.
    if (!userId) throw new TypeError("A Keto subject needs a user id.");
    return {
      subjectSetNamespace: this.#names.user,
      subjectSetObject: userId,
      subjectSetRelation: "",
    };
  }

  async #grants(filters: TupleFilter[]): Promise<UserGrant[]> {
    const { user, system, global, admins, helpdesk, viewers } = this.#names;
    const pages = await Promise.all(filters.map((filter) => Array.fromAsync(this.#pages(filter))));
    return pages.flat(2).flatMap(({ namespace, object, relation, subject_set: subject }) => {
      const role = ROLES[[viewers, helpdesk, admins].indexOf(relation)];
      if (!role || subject?.namespace !== user || subject.relation !== "") return [];
      if (namespace === system && object !== global) return [];
      const tenantId = namespace === system ? null : object;
      return [{ userId: subject.object, role, tenantId, group: null }];
    });
  }

  async #objects(userId: string, namespace: string, relation: string): Promise<string[]> {
    const objects = new Set<string>();
    for await (const tuples of this.#pages({ namespace, relation, ...this.#subject(userId) })) {
      for (const { object } of tuples) objects.add(object);
    }
    return [...objects].sort();
  }

  async *#pages(
    filter: TupleFilter,
    signal?: AbortSignal,
  ): AsyncIterable<z.infer<typeof tupleSchema>[]> {
    let pageToken: string | undefined;
    do {
      const request = { ...filter, pageSize: PAGE_SIZE, pageToken };
      const reply = await this.#read.retrying(
        (options) => this.#reader.getRelationships(request, options),
        { signal },
      );
      if (reply.status === 404) {
        const names = `"${filter.namespace}" and "${this.#names.user}"`;
        throw this.#read.unavailable(
          `answered HTTP 404; check its URL and the namespaces ${names}`,
        );
      }
      const page = this.#read.parse(reply, pageSchema);
      yield page.relation_tuples;
      pageToken = page.next_page_token;
    } while (pageToken);
  }
}
