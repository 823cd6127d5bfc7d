import type { Requester } from "@/lib/access/access.ts";
import type { Services } from "@/lib/app/services.ts";
import { BOM, csvLines } from "@/lib/files/write.ts";
import type { UserSummary } from "@/lib/users/model/summary.ts";
import type { Provenance } from "@/lib/users/read/item.ts";
import type { ListQuery } from "@/lib/users/read/list_query.ts";
import { writeBaseline } from "./baseline.ts";
import { cellOf, Columns } from "./columns.ts";

export interface UsersExport {
  provenance: Provenance;
  /** Says the mirror's status unless that is `ready`, since the file itself cannot. */
  fileName: string;
  /** The file, a batch of rows at a time. It throws if the users cannot be read to the end. */
  csv: AsyncGenerator<string>;
}

/** Every row of the list's query, whatever its `limit` and `cursor`. Throws as `UserList` does. */
export async function exportUsers(
  { users, audit, settings, tenants, schemas }: Services,
  query: ListQuery,
  { identity, scope }: Requester,
): Promise<UsersExport> {
  // The mirror can answer while Kratos does not.
  const known = await schemas.load().catch(() => schemas.latest);
  const columns = new Columns(settings.config, tenants.enabled, known);
  const headings = columns.exported.map((field) => columns.heading(field));
  const batches = users.scan({ ...query, cursor: undefined }, scope);
  let next = await batches.next();
  const provenance: Provenance = next.value.provenance;
  const { mirrorStatus } = provenance;

  function rowOf(user: UserSummary): string[] {
    const cells = columns.exported.filter((field) => field !== "baseline")
      .map((field): [string, string] => [field, cellOf(user, field, scope.tree)!]);
    const baseline = writeBaseline(identity.id, cells);
    return cells.map(([, text]) => text).toSpliced(
      columns.exported.indexOf("baseline"),
      0,
      baseline,
    );
  }

  async function* csv(): AsyncGenerator<string> {
    let rows = 0;
    try {
      yield BOM + csvLines([headings]);
      for (; !next.done; next = await batches.next()) {
        const { users } = next.value;
        if (users.length === 0) continue;
        rows += users.length;
        yield csvLines(users.map(rowOf));
      }
    } finally {
      audit.record({
        actor: identity.id,
        action: "users.export",
        target: null,
        fields: headings,
        outcome: next.done ? "success" : "partial",
        detail: { rows, mirrorStatus },
      });
    }
  }

  const day = new Date().toISOString().slice(0, 10);
  const warning = mirrorStatus === "ready" ? "" : `-mirror-${mirrorStatus}`;
  return { provenance, fileName: `users-${day}${warning}.csv`, csv: csv() };
}
