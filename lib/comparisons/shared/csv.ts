import { BOM, csvLines } from "@/lib/files/write.ts";
import type { ComparisonRow } from "./report.ts";

export const CSV_HEAD = BOM + csvLines([
  ["kind", "kratos_id", "copy_id", "name", "email", "field", "in_kratos", "in_copy", "notes"],
]);

/** A line for each difference, or one for a row that has none. */
export function rowsAsCsv(rows: readonly ComparisonRow[]): string {
  return csvLines(rows.flatMap(({ kind, kratosId, copyId, name, email, differences, notes }) => {
    const values = differences.map(({ field, kratos, copy }) => [field, kratos ?? "", copy ?? ""]);
    return (values.length > 0 ? values : [["", "", ""]])
      .map((cells) => [kind, kratosId ?? "", copyId ?? "", name, email, ...cells, notes.join(" ")]);
  }));
}
