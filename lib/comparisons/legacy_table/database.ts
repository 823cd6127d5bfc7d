import { AppError, messageOf } from "@/lib/base/errors.ts";
import { type Query, quoteColumn, quoteTable, ReadOnlyPostgres } from "@/lib/base/postgres.ts";
import type { LegacyConfig } from "./config.ts";
import type { LegacySource, LegacyTable } from "./source.ts";

const ROWS_A_FETCH = 2000;
const STATEMENT_TIMEOUT_MS = 60_000;

async function openTable(query: Query, name: string): Promise<LegacyTable | null> {
  const columns = await query<{ name: string }>(
    "select attname as name from pg_attribute " +
      "where attrelid = to_regclass($1) and attnum > 0 and not attisdropped order by attnum",
    [quoteTable(name)],
  );
  if (columns.length === 0) return null;
  const headings = columns.map((column) => column.name);
  return {
    label: `the table ${name}`,
    headings,
    // Only the compared columns leave the database: never a password hash.
    async *rows(positions): AsyncGenerator<string[][]> {
      const cells = positions.map((at, n) => `${quoteColumn(headings[at]!)}::text as c${n}`);
      await query(`declare legacy no scroll cursor for select ${cells} from ${quoteTable(name)}`);
      while (true) {
        const rows = await query<Record<string, string | null>>(
          `fetch ${ROWS_A_FETCH} from legacy`,
        );
        if (rows.length === 0) break;
        yield rows.map((row) => Object.values(row).map((cell) => cell?.trim() ?? ""));
      }
      await query("close legacy");
    },
  };
}

/** Both tables in one read-only snapshot. It throws 503 `legacy_unavailable` if they cannot be read. */
export function databaseSource(url: string, config: LegacyConfig): LegacySource {
  const unavailable = (cause: string): AppError =>
    new AppError(503, "legacy_unavailable", `the legacy database cannot be read: ${cause}`);

  return async (reader) => {
    const database = new ReadOnlyPostgres(url, STATEMENT_TIMEOUT_MS);
    try {
      return await database.read((query) =>
        reader(async (which) => {
          const { table: named } = config[which];
          const table = named === null ? null : await openTable(query, named ?? "user_login_ids");
          if (table || !named) return table;
          throw unavailable(`it has no table ${named}; set legacy.${which}.table in ROSTER_CONFIG`);
        })
      );
    } catch (error) {
      throw error instanceof AppError ? error : unavailable(messageOf(error));
    } finally {
      await database.close();
    }
  };
}
