import { setTimeout as sleep } from "node:timers/promises";
import { AppError } from "@/lib/base/errors.ts";
import type { WorksSettings } from "./config.ts";
import { describeReply, exchange, type WorksReply, worksUnavailable } from "./exchange.ts";
import { Tokens } from "./tokens.ts";

const READ_ATTEMPTS = 3;
const MAX_REFUSALS = 6;
/** Quotas are by the minute, so no wait needs to be longer. */
const MAX_WAIT_MS = 61_000;

export interface WorksTiming {
  timeoutMs?: number;
  retryDelayMs?: number;
}

export interface WorksRequest {
  /** WORKS counts its quota separately for each operation. */
  operation: string;
  method: "GET" | "POST" | "PATCH";
  path: string;
  json?: unknown;
  signal?: AbortSignal;
}

/** Signs requests, keeps to the quota, and repeats what is safe to repeat. */
export class WorksConnection {
  readonly #tokens: Tokens;
  readonly #timing: Required<WorksTiming>;
  readonly #resumeAt = new Map<string, number>();

  constructor(private readonly settings: WorksSettings, scope: string, timing: WorksTiming) {
    this.#timing = { timeoutMs: 15_000, retryDelayMs: 250, ...timing };
    this.#tokens = new Tokens(settings, scope, this.#timing.timeoutMs);
  }

  /**
   * A write that got no answer is not repeated, because it may have been carried out.
   * @throws {AppError} 502 `works_unauthorized`, 503 `works_unavailable` or `works_rate_limited`.
   */
  async send(request: WorksRequest): Promise<WorksReply> {
    for (let attempt = 1;; attempt++) {
      try {
        const reply = await this.#sendUntilAccepted(request);
        if (reply.status < 500) return reply;
        throw worksUnavailable(`answered ${describeReply(reply)}`);
      } catch (error) {
        const isOutage = error instanceof AppError && error.code === "works_unavailable";
        if (!isOutage || request.method !== "GET" || attempt === READ_ATTEMPTS) throw error;
        await sleep(this.#timing.retryDelayMs * attempt, undefined, { signal: request.signal });
      }
    }
  }

  /** Tries until a reply is neither 401 nor 429, both of which mean that nothing was done. */
  async #sendUntilAccepted(
    { operation, method, path, json, signal }: WorksRequest,
  ): Promise<WorksReply> {
    let hasRenewed = false;
    for (let refusals = 0; refusals < MAX_REFUSALS; refusals++) {
      const wait = (this.#resumeAt.get(operation) ?? 0) - Date.now();
      if (wait > 0) await sleep(wait, undefined, { signal });
      const token = await this.#tokens.get();
      const reply = await exchange(this.settings.apiUrl + path, {
        method,
        headers: { "Authorization": `Bearer ${token}`, "Content-Type": "application/json" },
        body: JSON.stringify(json),
        signal,
      }, this.#timing.timeoutMs);
      this.#noteQuota(operation, reply, refusals);

      if (reply.status === 401) {
        this.#tokens.discard(token);
        if (hasRenewed) throw unauthorized(reply);
        hasRenewed = true;
      } else if (reply.status !== 429) return reply;
    }
    const message = "WORKS keeps answering 429; another program may be using up the quota";
    throw new AppError(503, "works_rate_limited", message);
  }

  #noteQuota(operation: string, { status, headers }: WorksReply, refusals: number): void {
    if (status !== 429 && headers.get("ratelimit-remaining") !== "0") return;
    const seconds = parseFloat(headers.get("ratelimit-reset") ?? headers.get("retry-after") ?? "");
    // Without a header, the waits add up to just over a minute.
    const backOff = this.#timing.retryDelayMs * 8 * 2 ** refusals;
    const wait = Math.max(seconds >= 0 ? seconds * 1000 : backOff, this.#timing.retryDelayMs);
    this.#resumeAt.set(operation, Date.now() + Math.min(wait, MAX_WAIT_MS));
  }
}

export function unauthorized(reply: WorksReply): AppError {
  const message = `WORKS refused the service account: ${describeReply(reply)}; ` +
    "check WORKS_DOMAIN_ID and the app's scopes";
  return new AppError(502, "works_unauthorized", message);
}
