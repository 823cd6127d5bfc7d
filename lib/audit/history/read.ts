import { type Actor, OPERATOR_ID } from "@/lib/access/access.ts";
import { holdsTenant, isGlobal, narrowedTo, requireRole, type Scope } from "@/lib/access/scope.ts";
import type { Services } from "@/lib/app/services.ts";
import { AppError } from "@/lib/base/errors.ts";
import { decodeCursor, encodeCursor } from "@/lib/base/paging/cursor.ts";
import { isUuid } from "@/lib/ory/identity.ts";
import { belongsTo } from "@/lib/users/model/selection.ts";
import { labelOf, type UserSummary } from "@/lib/users/model/summary.ts";
import { authorizedUser } from "@/lib/users/write/authorize.ts";
import { userNotFound } from "@/lib/users/write/live_user.ts";
import { GAP_ACTION, type History } from "./history.ts";
import { firstIdAt, type HistoryRecord, subjectOf } from "./record.ts";
import type { AuditFilter, HistoryItem, HistoryPage, Paging } from "./schemas.ts";
import type { IdRange, RecordFilter } from "./table.ts";

/** Bounds a request's work when most records are hidden from the requester. */
const MAX_READS_PER_PAGE = 4;
const MAX_GAPS = 5;

/** Users as Kratos has them now, each looked up once. An id without an entry was not found. */
class LiveUsers {
  readonly byId = new Map<string, UserSummary>();
  readonly unreadable = new Set<string>();
  readonly #asked = new Set<string>();

  constructor(private readonly services: Services) {}

  async load(records: readonly HistoryRecord[]): Promise<void> {
    const ids = new Set(records.flatMap(({ actor, target }) => [actor, target ?? actor]))
      .difference(this.#asked);
    for (const id of ids) this.#asked.add(id);
    const { identities, unreadable } = await this.services.kratos.lookUp(ids);
    const schemas = await this.services.schemas.load(identities);
    for (const one of identities) this.byId.set(one.id, schemas.summarize(one));
    for (const id of unreadable) this.unreadable.add(id);
  }

  /** A deleted user's records stay with the tenant that they were recorded in. */
  isInScopeOrDeleted(id: string, scope: Scope): boolean {
    if (scope.tenantIds === null) return true;
    const user = this.byId.get(id);
    if (!user) return !this.unreadable.has(id);
    return belongsTo(user, scope.tenantIds);
  }

  /** An actor outside the scope is shown by name, but never by an address or a login ID. */
  nameOf(id: string | null, reader: Actor): string | null {
    if (id === null) return null;
    const user = this.byId.get(id);
    if (!user) return this.unreadable.has(id) ? "" : null;
    const isKnown = id === reader.id || this.isInScopeOrDeleted(id, reader.scope);
    return isKnown ? labelOf(user) : user.name;
  }
}

function toItem(record: HistoryRecord, users: LiveUsers, reader: Actor): HistoryItem {
  const { scope } = reader;
  const tenantNames: [string, string][] = [];
  function visibleTenant(id: unknown): string | null {
    if (typeof id !== "string" || !holdsTenant(scope, id)) return null;
    tenantNames.push([id, scope.tree.get(id)?.name ?? id]);
    return id;
  }
  const detail = { ...record.detail };
  for (const key of ["tenantId", "formerTenantId"]) {
    if (key in detail) detail[key] = visibleTenant(detail[key]);
  }
  return {
    ...record,
    detail,
    tenantId: visibleTenant(record.tenantId),
    actorName: users.nameOf(record.actor, reader),
    targetName: users.nameOf(record.target, reader),
    tenantNames: Object.fromEntries(tenantNames),
  };
}

async function gapsIn(history: History, { from, before }: IdRange): Promise<HistoryPage["gaps"]> {
  const filter = { tenantIds: null, action: GAP_ACTION, outcome: "failure" } as const;
  // A gap's record has the time of its end, so those after `before` may still have begun in range.
  const gaps = await history.page(filter, { from }, 100);
  return gaps
    .map(({ time, detail }) => ({
      from: `${detail.from}`,
      to: time,
      records: Number(detail.records),
    }))
    .filter((gap) => before === undefined || firstIdAt(Date.parse(gap.from)) < before)
    .slice(0, MAX_GAPS);
}

interface PageRequest extends Paging {
  /** Null if nothing can match. */
  filter: RecordFilter | null;
  range: IdRange;
  /** What the cursor is tied to. */
  query: unknown;
  isVisible(record: HistoryRecord, users: LiveUsers): boolean;
}

async function readPage(
  services: Services,
  reader: Actor,
  { filter, range, query, isVisible, limit, cursor }: PageRequest,
): Promise<HistoryPage> {
  const history = services.history;
  if (!history) {
    const message = "history is off; set AUDIT_DATABASE_URL to a PostgreSQL database to turn it on";
    throw new AppError(501, "history_disabled", message);
  }
  const start = cursor === undefined ? range.before : decodeCursor(cursor, query).id;
  if (start !== undefined && !isUuid(start)) {
    throw new AppError(400, "invalid_cursor", "cursor is damaged");
  }

  const users = new LiveUsers(services);
  const visible: HistoryRecord[] = [];
  let [before, hasMore] = [start, filter !== null];
  for (let read = 0; hasMore && visible.length <= limit && read < MAX_READS_PER_PAGE; read++) {
    const count = (limit + 1) * (read + 1);
    const records = await history.page(filter!, { ...range, before }, count);
    await users.load(records);
    visible.push(...records.filter((record) => isVisible(record, users)));
    [before, hasMore] = [records.at(-1)?.id, records.length === count];
  }

  const shown = visible.slice(0, limit);
  const end = visible.length > limit ? shown.at(-1)!.id : hasMore ? before : undefined;
  return {
    items: shown.map((record) => toItem(record, users, reader)),
    nextCursor: end === undefined ? null : encodeCursor({ key: "", id: end }, query),
    unstored: history.unstored,
    gaps: await gapsIn(history, { from: end ?? range.from, before: start }),
  };
}

/**
 * What was done to one user, in any tenant. A global admin can also read that of a deleted user.
 * @throws {AppError} 403, 404, 501 `history_disabled` or 503 `history_unavailable`.
 */
export async function readUserHistory(
  services: Services,
  actor: Actor,
  userId: string,
  paging: Paging,
): Promise<HistoryPage> {
  const target = userId.toLowerCase();
  const exists = await authorizedUser(services, actor, "inspect", target).then(
    () => true,
    (error) => {
      if (error?.code === "user_not_found" && isGlobal(actor.scope) && isUuid(target)) return false;
      throw error;
    },
  );
  const request = { filter: { target }, range: {}, query: target, isVisible: () => true };
  const page = await readPage(services, actor, { ...request, ...paging });
  if (!exists && page.items.length === 0) throw userNotFound();
  return page;
}

/** The id behind the `actor` filter; null if it names nobody. */
async function actorIdOf({ kratos }: Services, text: string): Promise<string | null> {
  if (text === OPERATOR_ID || isUuid(text)) return text.toLowerCase();
  return (await kratos.findByIdentifier(text))[0]?.id ?? null;
}

/**
 * The records of the tenants in which the actor has at least the help desk role, without those of
 * users who have left them or who outrank the actor. Throws as `readUserHistory` does.
 */
export async function readAudit(
  services: Services,
  actor: Actor,
  { limit, cursor, ...query }: AuditFilter & Paging,
): Promise<HistoryPage> {
  requireRole(actor.scope, "helpdesk");
  const scope = narrowedTo(actor.scope, "helpdesk");
  const { action, outcome, from, to } = query;
  const [outranking, actorId] = await Promise.all([
    services.access.outranking(actor.scope),
    query.actor ? actorIdOf(services, query.actor) : undefined,
  ]);
  const idAt = (ms?: number): string | undefined => ms === undefined ? ms : firstIdAt(ms);
  return await readPage(services, actor, {
    filter: actorId === null
      ? null
      : { tenantIds: scope.tenantIds, actor: actorId, action, outcome },
    range: { from: idAt(from), before: idAt(to) },
    query: [query.actor, action, outcome, from, to],
    isVisible: (record, users) =>
      !outranking.has(subjectOf(record)) && users.isInScopeOrDeleted(subjectOf(record), scope),
    limit,
    cursor,
  });
}
