import postgres from "postgres";
import { chunks } from "@/lib/base/batches.ts";
import type { Tenant } from "@/lib/tenants/directory/tree.ts";
import type { UserSummary } from "@/lib/users/model/summary.ts";
import { Random } from "@/tools/people/random.ts";

const TABLES = `
  create table tenants (id text primary key, slug text unique, name text, parent_id text);
  create table users (
    id uuid primary key, email text, name text, status text, tenant_id text, deleted_at date
  );
  create table user_login_ids (user_id uuid, login_id text);
`;
const LEGACY_ONLY_USERS = [["구본영", "by.koo"], ["탁재원", "jw.tak"], ["Test Account", "qa-test"]];

type Rows = Record<string, string | null>[];

/** Rows of the legacy tables. A few differ from Kratos, so that the drift report has content. */
function legacyRows(people: readonly UserSummary[], tenants: readonly Tenant[]): [Rows, Rows] {
  const random = new Random(1, 21, 0);
  const [users, loginIds]: [Rows, Rows] = [[], []];
  for (const { id: kratosId, email, name, status, primaryTenantId, ...person } of people) {
    if (random.chance(0.002)) continue;
    const hasOwnId = random.chance(0.05);
    const id = hasOwnId ? random.uuid() : kratosId;
    const isDeleted = status === "archived" || random.chance(0.001);
    users.push({
      id,
      email: !hasOwnId && random.chance(0.002) ? email.replace(/@.*/, "@gaon-old.example") : email,
      name: random.chance(0.001) ? `${name}(구)` : name,
      status: status === "archived" || random.chance(0.02) ? "active" : status,
      tenant_id: random.chance(0.002) ? random.pick(tenants).id : primaryTenantId,
      deleted_at: isDeleted ? "2025-11-03" : null,
    });
    const formerIds = random.chance(0.001) ? [`old${random.digits(4)}`] : [];
    for (const login_id of [...person.loginIds, ...formerIds]) {
      loginIds.push({ user_id: id, login_id });
    }
  }
  LEGACY_ONLY_USERS.forEach(([name, local], at) => {
    const [email, deleted_at] = [`${local}@gaon.example`, at === 0 ? "2024-02-29" : null];
    users.push({ id: random.uuid(), email, name: name!, status: "active", deleted_at });
  });
  return [users, loginIds];
}

/** Creates the tenant directory and the legacy tables. */
export async function fillDatabase(
  url: string,
  tenants: readonly Tenant[],
  people: readonly UserSummary[],
): Promise<void> {
  const [users, user_login_ids] = legacyRows(people, tenants);
  const tree = tenants.map(({ id, slug, name, parentId }) => ({
    id,
    slug,
    name,
    parent_id: parentId,
  }));
  const sql = postgres(url, { max: 1, fetch_types: false });
  await sql.unsafe(TABLES);
  for (const [table, rows] of Object.entries({ tenants: tree, users, user_login_ids })) {
    for (const some of chunks<unknown>(rows, 5000)) {
      await sql.unsafe(
        `insert into ${table} select * from json_populate_recordset(null::${table}, $1::text::json)`,
        [JSON.stringify(some)],
      );
    }
  }
  await sql.end();
}
