import { AppError } from "@/lib/base/errors.ts";

/** A reply from WORKS, read to its end. `json` is undefined if the body is not JSON. */
export interface WorksReply {
  status: number;
  headers: Headers;
  json: unknown;
}

export function worksUnavailable(cause: string): AppError {
  return new AppError(503, "works_unavailable", `WORKS ${cause}`);
}

/** One request. @throws {AppError} 503 `works_unavailable` if no whole reply comes in time. */
export async function exchange(
  url: string,
  init: RequestInit,
  timeoutMs: number,
): Promise<WorksReply> {
  const timeout = AbortSignal.timeout(timeoutMs);
  const signal = AbortSignal.any([timeout, init.signal ?? []].flat());
  // Deno silently repeats a request whose pooled connection drops, so a write gets its own.
  using client = init.method === "GET" ? undefined : Deno.createHttpClient({});
  const request = { ...init, signal, client, redirect: "manual" as const };
  try {
    const response = await fetch(url, request);
    const { status, headers } = response;
    return { status, headers, json: jsonOrUndefined(await response.text()) };
  } catch {
    init.signal?.throwIfAborted();
    const cause = timeout.aborted ? `did not answer within ${timeoutMs} ms` : "did not answer";
    throw worksUnavailable(`${cause} at ${new URL(url).origin}`);
  }
}

function jsonOrUndefined(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A failure in WORKS's words, which may quote what was sent. */
export function describeReply({ status, json }: WorksReply): string {
  const { code, description, error, error_description } = Object(json);
  const words = [code ?? error, description ?? error_description];
  const said = words.filter((word) => typeof word === "string").join(": ").slice(0, 300);
  return `HTTP ${status}${said && ` (${said})`}`;
}
