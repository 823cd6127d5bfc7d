import { withBasePath } from "@/lib/base/base_path.ts";
import { AppError } from "@/lib/base/errors.ts";

const TIMEOUT_MS = 60_000;

/** An error as plain data, fit for island props. Status 0 is a request that got no reply. */
export interface Failure {
  status: number;
  code: string;
  message: string;
  /** Tells apart causes that share a code. */
  reason?: unknown;
}

export function failureOf(error: unknown): Failure {
  if (!(error instanceof AppError)) return { status: 0, code: "network", message: "" };
  const { status, code, message, details: { reason } } = error;
  return { status, code, message, reason };
}

/** @throws {AppError} with the status, code and details of an error reply. */
export async function okOrThrow(response: Response): Promise<Response> {
  if (response.ok) return response;
  // A proxy's error page is not JSON.
  const error = (await response.json().catch(() => null))?.error ?? {};
  const { code = "http_error", message = `HTTP ${response.status}`, ...details } = error;
  throw new AppError(response.status, code, message, details);
}

/** `fetch` for one of Roster's own routes, such as `/v1/me`. */
export function request(path: string, init?: RequestInit): Promise<Response> {
  return fetch(withBasePath(path), init);
}

/**
 * A `request` that gives up after a minute.
 * @throws {AppError} with the reply's status, code and details; else whatever `fetch` throws.
 */
export async function send(path: string, init: RequestInit = {}): Promise<Response> {
  const signal = AbortSignal.any([AbortSignal.timeout(TIMEOUT_MS), init.signal ?? []].flat());
  return okOrThrow(await request(path, { ...init, signal }));
}

/**
 * Uses `JSON.parse`, so that lists and reports need not load the exact parser. A reply that may hold
 * raw traits or metadata needs `api`, or its numbers could lose digits.
 * @throws what `send` throws.
 */
export async function plainApi<Reply>(path: string, init?: RequestInit): Promise<Reply> {
  return (await send(path, init)).json();
}
