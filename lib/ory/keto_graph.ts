import { inParallel } from "@/lib/base/batches.ts";
import { type Assignment, ROLES } from "./grant.ts";
import { isUuid } from "./identity.ts";
import type { KetoConfig } from "./keto_config.ts";
import {
  formatSet,
  type Subject,
  type SubjectSet,
  type Tuple,
  type Tuples,
} from "./keto_tuples.ts";

/** A user in more sets than this is first compared with the groups that are in use. */
const MAX_SETS_ASKED_ONE_BY_ONE = 16;

/** Whom a tuple reaches, through any groups. */
export interface Expansion {
  userIds: Set<string>;
  /** The tuples on the way that lead to no user. */
  unread: {
    tuple: Tuple;
    cause: "unknown_subject" | "role_as_group" | "too_deep" | "empty_group";
  }[];
}

/** Gives the tuples of a group. */
type GroupReader = (group: SubjectSet) => Promise<Tuple[]>;

/**
 * Reads tuples as Keto's check does, in both directions. It lists them rather than ask the check,
 * which cannot list objects and reports a database error as "denied".
 */
export class Graph {
  /** The relation of each of `ROLES`. */
  readonly #relations: string[];

  constructor(private readonly tuples: Tuples, private readonly config: KetoConfig) {
    this.#relations = [config.viewers, config.helpdesk, config.admins];
  }

  /** Every form in which a user is read. The first is the one that is written. */
  subjectsOf(userId: string): [Subject, ...Subject[]] {
    // A filter without a value is dropped from the request, which then matches everyone.
    if (!userId) throw new TypeError("A Keto subject needs a user id.");
    const { user, subject, subjectPrefix } = this.config;
    const set = { subject_set: { namespace: user, object: userId, relation: "" } };
    const id = { subject_id: subjectPrefix + userId };
    const unprefixed = subjectPrefix ? [{ subject_id: userId }] : [];
    return subject === "set" ? [set, id, ...unprefixed] : [id, set, ...unprefixed];
  }

  /** The inverse of `subjectsOf`. Kratos's ids are lower-case UUIDs, so an email is never a user. */
  userIdOf({ subject_id: id = "", subject_set: set }: Subject): string | undefined {
    const { user, subjectPrefix: prefix } = this.config;
    if (set) return set.namespace === user && set.relation === "" ? set.object : undefined;
    return [id, id.startsWith(prefix) ? id.slice(prefix.length) : ""]
      .find((text) => isUuid(text) && text === text.toLowerCase());
  }

  /** The set of those who hold a role. */
  holdersOf({ role, tenantId }: Assignment): SubjectSet {
    const { system, global, tenant } = this.config;
    const relation = this.#relations[ROLES.indexOf(role)]!;
    return { namespace: tenantId === null ? system : tenant, object: tenantId ?? global, relation };
  }

  /** The inverse of `holdersOf`. */
  assignmentOf({ namespace, object, relation }: SubjectSet): Assignment | undefined {
    const { system, global, tenant, members } = this.config;
    // A config may give the members' relation the default name of a role.
    const role = ROLES[this.#relations.lastIndexOf(relation)];
    if (!role || (role !== "admin" && relation === members)) return undefined;
    if (namespace === system && object === global) return { role, tenantId: null };
    return namespace === tenant ? { role, tenantId: object } : undefined;
  }

  /** Filters that together match every grant. */
  get grantFilters(): Partial<Tuple>[] {
    const { system, global, tenant } = this.config;
    const ofTenants = this.#relations.map((relation) => ({ namespace: tenant, relation }));
    return [{ namespace: system, object: global }, ...ofTenants];
  }

  isGroup(set: SubjectSet): boolean {
    return set.relation !== "" && (this.config.rolesAsGroups || !this.assignmentOf(set));
  }

  /**
   * The tuples that hold for these subjects, directly or through groups: one call for each subject
   * and each group. Only those that match a filter in `wanted` are sure to be among them.
   */
  async heldBy(subjects: Subject[], wanted: Partial<Tuple>[]): Promise<Tuple[]> {
    const held: Tuple[][] = [];
    const seen = new Set<string>();
    let inUse: Set<string> | null = null;
    for (let depth = 1; subjects.length > 0; depth++) {
      const tuples = (await inParallel(subjects, (subject) => this.tuples.list(subject))).flat();
      held.push(tuples);
      if (depth === this.config.maxDepth) break;

      const groups = new Map(
        tuples.filter((set) => this.isGroup(set) && !seen.has(formatSet(set)))
          .map(({ namespace, object, relation }) => ({ namespace, object, relation }))
          .map((set) => [formatSet(set), set]),
      );
      // Any tuple could name a group, and other apps may keep thousands for a user.
      if (groups.size > MAX_SETS_ASKED_ONE_BY_ONE) {
        inUse ??= await this.#groupsInUse(wanted, groups.size / 2);
      }
      subjects = [];
      for (const [name, subject_set] of groups) {
        seen.add(name);
        if (inUse?.has(name) ?? true) subjects.push({ subject_set });
      }
    }
    return held.flat();
  }

  /** A reader that lists each group once, for the expansions of one listing. */
  groupReader(signal?: AbortSignal): GroupReader {
    const known = new Map<string, Promise<Tuple[]>>();
    return (group) => {
      const name = formatSet(group);
      if (!known.has(name)) known.set(name, this.tuples.list(group, signal));
      return known.get(name)!;
    };
  }

  /** Follows a tuple's subject down to users, breadth first, so each group is at its least depth. */
  async expand(start: Tuple, readGroup: GroupReader): Promise<Expansion> {
    const { userIds, unread }: Expansion = { userIds: new Set(), unread: [] };
    const groups = new Set<string>();
    const queue = [{ tuple: start, depth: 1 }];
    for (const { tuple, depth } of queue) {
      const [userId, set] = [this.userIdOf(tuple), tuple.subject_set];
      if (userId !== undefined) userIds.add(userId);
      else if (!set?.relation) unread.push({ tuple, cause: "unknown_subject" });
      else if (!this.isGroup(set)) unread.push({ tuple, cause: "role_as_group" });
      else if (groups.has(formatSet(set))) continue;
      else if (depth === this.config.maxDepth) unread.push({ tuple, cause: "too_deep" });
      else {
        groups.add(formatSet(set));
        const members = await readGroup(set);
        if (members.length === 0) unread.push({ tuple, cause: "empty_group" });
        for (const member of members) queue.push({ tuple: member, depth: depth + 1 });
      }
    }
    return { userIds, unread };
  }

  /** The groups under the tuples that match, or null if finding them takes over `maxCalls`. */
  async #groupsInUse(filters: Partial<Tuple>[], maxCalls: number): Promise<Set<string> | null> {
    const groups = new Set<string>();
    const queue = [...filters];
    let calls = 0;
    for (const filter of queue) {
      for await (const page of this.tuples.pages(filter)) {
        if (++calls > maxCalls) return null;
        for (const { subject_set: set } of page) {
          if (!set || !this.isGroup(set) || groups.has(formatSet(set))) continue;
          groups.add(formatSet(set));
          queue.push(set);
        }
      }
    }
    return groups;
  }
}
