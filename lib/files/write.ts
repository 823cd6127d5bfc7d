import { stringify } from "csv-stringify/sync";
import { escapeCell } from "./escape.ts";

/** Starts a file. Without it, Korean Excel reads UTF-8 as CP949. */
export const BOM = "\ufeff";

/** Rows as RFC 4180 lines, in which no cell can run as a formula. */
export function csvLines(rows: readonly (readonly string[])[], escape = escapeCell): string {
  return stringify(rows.map((cells) => cells.map(escape)), {
    record_delimiter: "\r\n",
    quoted_match: /[\r\n\t;]/,
  });
}

/** The headers of a CSV download. `name` must be plain ASCII, without quotes. */
export function csvHeaders(name: string): Record<string, string> {
  return {
    "content-type": "text/csv; charset=utf-8",
    "content-disposition": `attachment; filename="${name}"`,
  };
}
