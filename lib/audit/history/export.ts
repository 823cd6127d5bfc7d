import type { Actor } from "@/lib/access/access.ts";
import type { Services } from "@/lib/app/services.ts";
import { BOM, csvLines } from "@/lib/files/write.ts";
import { readAudit } from "./read.ts";
import type { AuditFilter, HistoryItem, HistoryPage } from "./schemas.ts";

const ROWS_PER_BATCH = 500;

const COLUMNS: Record<string, (item: HistoryItem) => string | null | undefined> = {
  time: ({ time }) => time,
  actor_id: ({ actor }) => actor,
  actor_name: ({ actorName }) => actorName,
  action: ({ action }) => action,
  outcome: ({ outcome }) => outcome,
  user_id: ({ target }) => target,
  user_name: ({ targetName }) => targetName,
  tenant: ({ tenantId, tenantNames }) => tenantId && tenantNames[tenantId],
  fields: ({ fields }) => fields.join("; "),
  detail: ({ detail }) => Object.entries(detail).map((pair) => pair.join("=")).join("; "),
};

/** Every record of the audit page's query as CSV, a batch at a time. Throws as `readAudit` does. */
export async function* exportAudit(
  services: Services,
  actor: Actor,
  filter: AuditFilter,
): AsyncGenerator<string> {
  const read = (cursor?: string): Promise<HistoryPage> =>
    readAudit(services, actor, { ...filter, cursor, limit: ROWS_PER_BATCH });
  const cells = Object.values(COLUMNS);
  let page = await read();
  let [rows, isComplete] = [0, false];
  try {
    yield BOM + csvLines([Object.keys(COLUMNS)]);
    while (true) {
      rows += page.items.length;
      yield csvLines(page.items.map((item) => cells.map((cell) => cell(item) ?? "")));
      if (page.nextCursor === null) break;
      page = await read(page.nextCursor);
    }
    isComplete = true;
  } finally {
    services.audit.record({
      actor: actor.id,
      action: "history.export",
      target: null,
      fields: [],
      outcome: isComplete ? "success" : "partial",
      detail: { rows },
    });
  }
}
