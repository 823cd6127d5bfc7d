import { inParallel } from "@/lib/base/batches.ts";
import type { Assignment, Grant, UserGrant } from "./grant.ts";
import { DEFAULT_KETO_CONFIG, type KetoConfig } from "./keto_config.ts";
import { type Expansion, Graph } from "./keto_graph.ts";
import {
  formatSet,
  type KetoUrls,
  type Subject,
  type SubjectSet,
  type Tuple,
  Tuples,
} from "./keto_tuples.ts";

/** A user's having joined a tenant. */
export interface Membership {
  userId: string;
  tenantId: string;
}

/** A stored grant, with the users that it reaches. */
export interface GrantTuple extends Grant, Expansion {}

interface KetoOptions extends KetoUrls {
  config?: KetoConfig;
  /** Without a tenant directory, Keto need not have the tenant namespace. */
  hasTenants?: boolean;
}

function groupOf({ subject_set: set }: Subject): string | null {
  return set?.relation ? formatSet(set) : null;
}

/** Keto may store a tuple twice, or in two forms. */
function distinct<Item>(items: Item[]): Item[] {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}

/** Grants and memberships, direct or through groups. It throws what `Tuples` throws. */
export class Keto {
  readonly #tuples: Tuples;
  readonly #graph: Graph;
  readonly #membershipFilter: Omit<SubjectSet, "object">;
  readonly #hasApiKey: boolean;
  #hasCheckedNamespaces = false;

  constructor({ config = DEFAULT_KETO_CONFIG, hasTenants = true, ...urls }: KetoOptions) {
    this.#tuples = new Tuples(urls, hasTenants ? [config.system, config.tenant] : [config.system]);
    this.#hasApiKey = Boolean(urls.apiKey);
    this.#graph = new Graph(this.#tuples, config);
    this.#membershipFilter = { namespace: config.tenant, relation: config.members };
  }

  /** Whether a write URL was given. */
  get canWrite(): boolean {
    return this.#tuples.canWrite;
  }

  /** A user's grants: one call for each form of subject, and one for each of their groups. */
  async grants(userId: string): Promise<Grant[]> {
    const grants = await this.#grantsHeldBy(this.#graph.subjectsOf(userId));
    // A wrong namespace in the config would otherwise read as "no grant".
    if (grants.length === 0 && !this.#hasCheckedNamespaces) await this.checkNamespaces();
    return grants;
  }

  /** The grants that a user gains by joining a tenant, whose members may be a group. */
  grantsOfMembers(tenantId: string): Promise<Grant[]> {
    return this.#grantsHeldBy([{ subject_set: this.#membersOf(tenantId) }]);
  }

  /** The further grants that come with a role, where `rolesAsGroups` is set. */
  async grantsOfHolders(assignment: Assignment): Promise<Grant[]> {
    const subject_set = this.#graph.holdersOf(assignment);
    return this.#graph.isGroup(subject_set) ? await this.#grantsHeldBy([{ subject_set }]) : [];
  }

  /** Every stored grant: four calls, one more for each 500 grants, and one for each group. */
  grantTuples(): Promise<GrantTuple[]> {
    return this.#expanded(this.#graph.grantFilters);
  }

  /** Every grant of every user. */
  async allGrants(): Promise<UserGrant[]> {
    const grants = (await this.grantTuples()).flatMap(({ role, tenantId, group, userIds }) =>
      [...userIds].map((userId) => ({ userId, role, tenantId, group }))
    );
    return distinct(grants);
  }

  async globalAdmins(): Promise<string[]> {
    const tuples = await this.#expanded([this.#graph.holdersOf({ role: "admin", tenantId: null })]);
    return distinct(tuples.flatMap(({ userIds }) => [...userIds]));
  }

  /** Stores a direct grant, unless the user has it. Says whether it did. */
  addGrant(userId: string, assignment: Assignment): Promise<boolean> {
    return this.#change(userId, [this.#graph.holdersOf(assignment)], []);
  }

  /** Removes a direct grant in every form. Says whether the user had it. */
  removeGrant(userId: string, assignment: Assignment): Promise<boolean> {
    return this.#change(userId, [], [this.#graph.holdersOf(assignment)]);
  }

  /** A shell command that makes a user a global admin. It reveals neither Keto's address nor its key. */
  async firstAdminStep(userId: string): Promise<string> {
    const admins = this.#graph.holdersOf({ role: "admin", tenantId: null });
    const namespaces = await this.namespaces();
    const subject = this.#graph.subjectsOf(userId)
      .find(({ subject_set: set }) => !set || namespaces.includes(set.namespace));
    const json = JSON.stringify({ ...admins, ...subject }, null, 2);
    return [
      `curl -X PUT "$KETO_WRITE_URL/admin/relation-tuples"`,
      ...this.#hasApiKey ? [`-H "Authorization: Bearer $ORY_API_KEY"`] : [],
      `-H 'Content-Type: application/json'`,
      `-d '${json.replaceAll("'", "\\u0027")}'`,
    ].join(" \\\n  ");
  }

  /** The ids of the tenants that a user has joined, sorted. */
  async joinedTenants(userId: string): Promise<string[]> {
    return distinct((await this.membershipsOf(userId)).map(({ tenantId }) => tenantId)).sort();
  }

  /** Each way in which a user has joined a tenant. `group` is null for a direct membership. */
  async membershipsOf(userId: string): Promise<{ tenantId: string; group: string | null }[]> {
    const filter = this.#membershipFilter;
    return (await this.#graph.heldBy(this.#graph.subjectsOf(userId), [filter]))
      .filter(({ namespace, relation }) =>
        namespace === filter.namespace && relation === filter.relation
      )
      .map((tuple) => ({ tenantId: tuple.object, group: groupOf(tuple) }));
  }

  /** Every membership, a page at a time. One that is held in two ways comes twice. */
  async *memberships(signal?: AbortSignal): AsyncIterable<Membership[]> {
    const readGroup = this.#graph.groupReader(signal);
    for await (const tuples of this.#tuples.pages(this.#membershipFilter, { signal })) {
      const page: Membership[] = [];
      for (const tuple of tuples) {
        const direct = this.#graph.userIdOf(tuple);
        const userIds = direct ? [direct] : (await this.#graph.expand(tuple, readGroup)).userIds;
        for (const userId of userIds) page.push({ userId, tenantId: tuple.object });
      }
      yield page;
    }
  }

  /** What leads to no user in the first page of memberships. */
  async unreadMemberships(): Promise<Expansion["unread"]> {
    const { value: tuples = [] } = await this.#tuples.pages(this.#membershipFilter).next();
    const readGroup = this.#graph.groupReader();
    const expansions = await inParallel<Tuple, Expansion>(
      tuples,
      (tuple) => this.#graph.expand(tuple, readGroup),
    );
    return expansions.flatMap(({ unread }) => unread);
  }

  /** Joins and leaves tenants directly, in one transaction. A tenant in both lists is left. */
  async changeMemberships(
    userId: string,
    { add = [], remove = [] }: { add?: readonly string[]; remove?: readonly string[] },
  ): Promise<void> {
    const sets = (ids: Iterable<string>): SubjectSet[] => [...ids].map((id) => this.#membersOf(id));
    await this.#change(userId, sets(new Set(add).difference(new Set(remove))), sets(remove));
  }

  /** Deletes every tuple, in any namespace, whose subject is this user in any form. */
  async forget(userId: string): Promise<void> {
    this.#tuples.requireWriteUrl();
    const subjects = this.#graph.subjectsOf(userId);
    for (const namespace of await this.#tuples.namespaces()) {
      for (const subject of subjects) await this.#tuples.deleteSubject(namespace, subject);
    }
  }

  namespaces(): Promise<string[]> {
    return this.#tuples.namespaces();
  }

  /** Throws unless Keto has the namespaces that hold grants. */
  async checkNamespaces(): Promise<void> {
    await this.#tuples.checkNamespaces();
    this.#hasCheckedNamespaces = true;
  }

  /** Resolves if the read API, or the write API when asked, and its database are up. */
  ping(api: "read" | "write" = "read"): Promise<void> {
    return this.#tuples.ping(api);
  }

  #membersOf(tenantId: string): SubjectSet {
    return { ...this.#membershipFilter, object: tenantId };
  }

  #grantOf(tuple: Tuple): Grant[] {
    const assignment = this.#graph.assignmentOf(tuple);
    return assignment ? [{ ...assignment, group: groupOf(tuple) }] : [];
  }

  async #grantsHeldBy(subjects: Subject[]): Promise<Grant[]> {
    const tuples = await this.#graph.heldBy(subjects, this.#graph.grantFilters);
    return distinct(tuples.flatMap((tuple) => this.#grantOf(tuple)));
  }

  async #expanded(filters: Partial<Tuple>[]): Promise<GrantTuple[]> {
    const tuples = (await inParallel(filters, (filter) => this.#tuples.list(filter))).flat();
    const grants = tuples.flatMap((tuple) =>
      this.#grantOf(tuple).map((grant) => ({ tuple, grant }))
    );
    const readGroup = this.#graph.groupReader();
    return await inParallel(
      grants,
      async ({ tuple, grant }) => ({ ...grant, ...await this.#graph.expand(tuple, readGroup) }),
    );
  }

  /** Adds a user to sets of one namespace, and removes them from others. Says whether it wrote. */
  async #change(userId: string, add: SubjectSet[], remove: SubjectSet[]): Promise<boolean> {
    const namespace = (add[0] ?? remove[0])?.namespace;
    if (namespace === undefined) return false;
    this.#tuples.requireWriteUrl();
    const subjects = this.#graph.subjectsOf(userId);
    const stored =
      (await inParallel(subjects, (subject) => this.#tuples.list({ namespace, ...subject })))
        .flat();
    const [held, unwanted] = [new Set(stored.map(formatSet)), new Set(remove.map(formatSet))];
    const inserts = add.filter((set) => !held.has(formatSet(set))).map((set) => ({
      ...set,
      ...subjects[0],
    }));
    const deletes = stored.filter((tuple) => unwanted.has(formatSet(tuple)));
    if (inserts.length + deletes.length === 0) return false;
    await this.#tuples.patch(inserts, deletes);
    return true;
  }
}
