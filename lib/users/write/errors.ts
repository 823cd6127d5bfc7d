import { AppError } from "@/lib/base/errors.ts";

/** Why one field of a write is refused. */
export interface FieldProblem {
  /** As the body names it: `email`, `name.first`, `metadata.department`, `traits.nickname`. */
  field: string;
  /** The JSON Schema keyword that failed, or a word of Roster's own. */
  rule: string;
  message: string;
}

/** A stored trait that the write left alone and that the identity schema no longer accepts. */
export interface InvalidTrait {
  /** A JSON pointer into the traits, as `removeTraits` takes it. */
  pointer: string;
  removable: boolean;
}

/** 400 `invalid_field`, with the first field in `field` and all of them in `problems`. */
export function invalidFields(problems: readonly FieldProblem[]): AppError {
  const message = problems.map(({ field, message }) => `${field}: ${message}`).join("; ");
  return new AppError(400, "invalid_field", message, { field: problems[0]?.field, problems });
}

export function invalidField(field: string, rule: string, message: string): AppError {
  return invalidFields([{ field, rule, message }]);
}

export function versionConflict(): AppError {
  const message = "version: this user has changed since it was read; read it again and reapply";
  return new AppError(409, "version_conflict", message);
}

/** The parts of a write, which no transaction spans. */
export type WriteStep = "kratos" | "keto" | "sessions";

const STEP_NAMES: Record<WriteStep, string> = {
  kratos: "the identity in Kratos",
  keto: "the tuples in Keto",
  sessions: "the end of the user's sessions",
};

/** 502 `partial_write`, naming the steps that were `saved` and those that `failed`. */
export function partialWrite(
  id: string,
  saved: WriteStep[],
  failed: WriteStep[],
  cause: AppError,
): AppError {
  const list = (steps: WriteStep[]): string => steps.map((step) => STEP_NAMES[step]).join(" and ");
  const message = `done: ${list(saved)}; not confirmed: ${list(failed)} (${cause.message})`;
  return new AppError(502, "partial_write", message, { id, saved, failed });
}

/** For `catch`: returns an `AppError` as a value, and rethrows anything else. */
export function asFailure(error: unknown): AppError {
  if (error instanceof AppError) return error;
  throw error;
}
