import { AppError } from "@/lib/base/errors.ts";

export type FileFault =
  | "unreadable_encoding"
  | "ambiguous_encoding"
  | "malformed_file"
  | "unsupported_file"
  | "no_header"
  | "duplicate_column"
  | "file_too_large";

/** A fault that keeps a whole file from being read. */
export function fileError(code: FileFault, message: string, line?: number): AppError {
  const status = code === "file_too_large" ? 413 : 400;
  if (line === undefined) return new AppError(status, code, message);
  return new AppError(status, code, `line ${line}: ${message}`, { line });
}
