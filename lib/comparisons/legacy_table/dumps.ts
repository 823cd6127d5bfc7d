import { AppError } from "@/lib/base/errors.ts";
import type { Encoding } from "@/lib/files/decode.ts";
import { fileError } from "@/lib/files/errors.ts";
import { unescapeCell } from "@/lib/files/escape.ts";
import { headingKey } from "@/lib/files/header.ts";
import { readTable } from "@/lib/files/read.ts";
import type { LegacyConfig } from "./config.ts";
import { type LegacySource, type LegacyTable, type TableName, wantedColumns } from "./source.ts";

const ROWS_PER_BATCH = 2000;
/** SQL NULL as psql and database consoles write it. "Null" is a surname. */
const NULL = /^(\\N|NULL|null|\[NULL\])$/;

export interface Dump {
  name: string;
  bytes: AsyncIterable<Uint8Array>;
}

export interface Dumps {
  users: Dump;
  loginIds?: Dump;
  encoding?: Encoding;
}

async function openDump(dump: Dump, columns: string[], encoding?: Encoding): Promise<LegacyTable> {
  const named = (error: unknown): never => {
    if (!(error instanceof AppError)) throw error;
    throw new AppError(error.status, error.code, `${dump.name}: ${error.message}`, error.details);
  };
  const known = new Set(columns.map(headingKey));
  const { header, rows } = await readTable(dump.bytes, {
    isColumn: (heading) => known.has(headingKey(heading)),
    expected: `any of the columns ${columns.join(", ")}`,
    encoding,
  }).catch(named);
  const width = header.cells.length;

  return {
    label: dump.name,
    headings: header.cells,
    async *rows(positions): AsyncGenerator<string[][]> {
      let batch: string[][] = [];
      try {
        for await (const { line, cells } of rows) {
          if (cells.slice(width).some(Boolean)) {
            const message = `the row has more cells than the header's ${width}; check its quotes`;
            throw fileError("malformed_file", message, line);
          }
          // A footer such as psql's "(3 rows)" would otherwise be reported as a user.
          if (cells.length === 1 && width > 2) {
            const message = `the row has one cell, but the header has ${width}; remove the line`;
            throw fileError("malformed_file", message, line);
          }
          const row = positions.map((at) => unescapeCell(cells[at] ?? "").replace(NULL, ""));
          if (batch.push(row) < ROWS_PER_BATCH) continue;
          yield batch;
          batch = [];
        }
      } catch (error) {
        named(error);
      }
      yield batch;
    },
  };
}

/** CSV or .xlsx dumps of the tables, with header rows. It throws 400 or 413, naming file and line. */
export function dumpSource(dumps: Dumps, config: LegacyConfig): LegacySource {
  return (reader) =>
    reader(async (table: TableName) => {
      const columns = wantedColumns(table, config).map(({ name }) => name);
      return dumps[table] ? await openDump(dumps[table], columns, dumps.encoding) : null;
    });
}
