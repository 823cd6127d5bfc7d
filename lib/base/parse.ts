import type { z } from "zod";
import { AppError } from "./errors.ts";

/** One line for each problem, each starting with the name of the value at fault. */
export function describeIssues(error: z.ZodError): string[] {
  return error.issues.map(({ path, message }) => {
    if (path.length === 0) return message;
    return `${path.join(".")}${/^[A-Z]/.test(message) ? ":" : ""} ${message}`;
  });
}

/** @throws {AppError} 400 with the given code, naming each value at fault. */
export function parseInput<Schema extends z.ZodType>(
  schema: Schema,
  input: unknown,
  code: string,
): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const field = result.error.issues[0]?.path.join(".");
  const message = describeIssues(result.error).slice(0, 10).join("; ");
  throw new AppError(400, code, message, field ? { field } : {});
}

/**
 * Parses a query string. An empty value counts as absent, because that is what forms send.
 * @throws {AppError} 400 `invalid_parameter`
 */
export function parseQuery<Schema extends z.ZodType>(
  schema: Schema,
  params: URLSearchParams,
): z.output<Schema> {
  const given = Object.fromEntries([...params].filter(([, value]) => value !== ""));
  return parseInput(schema, given, "invalid_parameter");
}
