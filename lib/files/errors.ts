import { AppError } from "@/lib/base/errors.ts";
import { MAX_COLUMNS } from "./header.ts";

export type FileFault =
  | "unreadable_encoding"
  | "ambiguous_encoding"
  | "malformed_file"
  | "unsupported_file"
  | "no_header"
  | "duplicate_column"
  | "cell_too_long"
  | "sheet_not_found"
  | "file_too_large";

/** A fault that keeps a whole file from being read. */
export function fileError(code: FileFault, message: string, line?: number): AppError {
  const status = code === "file_too_large" || code === "cell_too_long" ? 413 : 400;
  if (line === undefined) return new AppError(status, code, message);
  return new AppError(status, code, `line ${line}: ${message}`, { line });
}

export function tooManyColumns(line: number): AppError {
  const message = `the row has over ${MAX_COLUMNS} columns; delete those that are not needed`;
  const details = { line, maxColumns: MAX_COLUMNS };
  return new AppError(400, "malformed_file", `line ${line}: ${message}`, details);
}
