import { type Context, HttpError } from "fresh";
import { AppError } from "@/lib/base/errors.ts";
import type { State } from "./define.ts";

/** Converts anything thrown to an `AppError`. An unexpected error is logged and becomes a 500. */
export function toAppError(error: unknown, ctx: Context<State>): AppError {
  if (error instanceof AppError) return error;
  if (error instanceof HttpError && error.status < 500) {
    const code = error.status === 404 ? "not_found" : "bad_request";
    return new AppError(error.status, code, `no route takes ${ctx.req.method} at this path`);
  }
  // Log only the type and the stack: a message may contain user data.
  const { name, stack = "" } = error instanceof Error ? error : new Error();
  const frames = stack.split("\n").filter((line) => /^\s+at /.test(line)).map((line) =>
    line.trim()
  );
  ctx.state.services.telemetry.log("error", "unexpected_error", { route: ctx.route, name, frames });
  return new AppError(500, "internal_error", "an unexpected error occurred; the log has its stack");
}

/** Answers every uncaught error with `{ error: { code, message } }`. */
export async function errorsAsJson(ctx: Context<State>): Promise<Response> {
  try {
    return await ctx.next();
  } catch (error) {
    const { status, code, message, details } = toAppError(error, ctx);
    const wait = details.retryAfterSeconds;
    const headers: HeadersInit = wait === undefined ? {} : { "Retry-After": String(wait) };
    return Response.json({ error: { ...details, code, message } }, { status, headers });
  }
}
