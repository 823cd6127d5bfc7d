import { setTimeout as sleep } from "node:timers/promises";
import { Configuration } from "@ory/client";
import type { z } from "zod";
import { AppError } from "@/lib/base/errors.ts";
import { createAgents, get, parseBody, type Reply } from "./transport.ts";

export type { Reply };

/** A write that the server may or may not have committed. */
export interface UnknownWrite {
  /** False if the server is known to have finished with the request. */
  mayCommitLater: boolean;
}

/** The options that every Ory client takes. */
export interface ConnectionOptions {
  /** Sent as a bearer token. Never give it to the public API, which would read it as a session. */
  apiKey?: string;
  /** How long one attempt may take, reading the reply included. Default 5000. */
  timeoutMs?: number;
  /** The pause before the first retry; it triples for the second. Default 100. */
  retryDelayMs?: number;
  /**
   * Called, and awaited, for each attempt at a write (any method but GET) whose outcome is unknown,
   * even if a retry then succeeds. It must not throw.
   */
  onUnknownWrite?: (write: UnknownWrite) => Promise<void>;
}

/** Makes one request with `@ory/client`, handing `options` on as its last argument. */
export type Send = (options: { signal: AbortSignal }) => Promise<Reply>;

interface CallOptions {
  signal?: AbortSignal;
  /** Picks out 5xx replies that a retry cannot change, and that the caller wants to see. */
  isFinal?: (reply: Reply) => boolean;
  /** For a scan: leaves the last requests of a rate limit to others, and waits for its reset. */
  isBackground?: boolean;
}

const ATTEMPTS = 3;
const MAX_RETRY_AFTER_MS = 2000;
/** The longest window of Ory Network's rate limits. */
const MAX_BACKGROUND_WAIT_MS = 60_000;
/** How many requests of a rate limit's window a scan leaves unused. */
const RESERVED_REQUESTS = 2;
/** With these errors no connection was made, so nothing was sent. */
const NOT_SENT = new Set(["ECONNREFUSED", "ENOTFOUND", "EAI_AGAIN"]);

function isWrite({ config }: Pick<Reply, "config">): boolean {
  return config?.method !== undefined && config.method !== "get";
}

/** How long a reply asks its client to wait. Ory Network sends `X-RateLimit-Reset`, in seconds. */
function requestedWaitMs({ headers }: Reply): number {
  return Number(headers["retry-after"] ?? headers["x-ratelimit-reset"]) * 1000 || 0;
}

/**
 * One port of Kratos or Keto: time-outs, retries, and failures as 503 `AppError`s.
 * No error quotes a URL or a reply, which may hold credentials and personal data.
 */
export class Connection {
  readonly configuration: Configuration;
  readonly #timeoutMs: number;
  readonly #retryDelayMs: number;
  readonly #onUnknownWrite: ConnectionOptions["onUnknownWrite"];
  readonly #agents = createAgents();
  readonly #headers: Record<string, string>;
  #backgroundResumesAt = 0;

  constructor(
    private readonly service: "kratos" | "keto",
    /** The subject of error messages, such as "Keto's read API". */
    private readonly label: string,
    url: string,
    { apiKey, timeoutMs = 5000, retryDelayMs = 100, onUnknownWrite }: ConnectionOptions,
  ) {
    // Given an empty base path, the client would call Ory's hosted playground.
    if (!/^https?:\/\/[^/]/i.test(url)) throw new TypeError(`${label} needs an http(s) URL.`);
    this.#headers = apiKey ? { Authorization: `Bearer ${apiKey}` } : {};
    this.configuration = new Configuration({
      basePath: url.replace(/\/+$/, ""),
      baseOptions: {
        adapter: "http",
        headers: this.#headers,
        proxy: false,
        maxRedirects: 0,
        validateStatus: null,
        transformResponse: parseBody,
        ...this.#agents,
      },
    });
    this.#timeoutMs = timeoutMs;
    this.#retryDelayMs = retryDelayMs;
    this.#onUnknownWrite = onUnknownWrite;
  }

  /** A GET for `once` or `retrying`. It costs less than one through `@ory/client`. */
  get(path: string, headers: Record<string, string> = {}): Send {
    const url = new URL(this.configuration.basePath + path);
    // As with axios, a password in the URL replaces the API key.
    const all = { Accept: "application/json", ...url.username ? {} : this.#headers, ...headers };
    return ({ signal }) => get(url, all, this.#agents, signal);
  }

  /**
   * Sends a request that must not be carried out twice, so only a 429 is retried.
   * Throws 503 on no reply, 5xx or a lasting 429.
   */
  once(send: Send, options: CallOptions = {}): Promise<Reply> {
    return this.#call(send, 1, options);
  }

  /**
   * Like `once`, but also retries after a broken connection or 5xx. A time-out is not retried:
   * that would triple both the wait and the load on a struggling server.
   */
  retrying(send: Send, options: CallOptions = {}): Promise<Reply> {
    return this.#call(send, ATTEMPTS, options);
  }

  /** The body of a successful reply. Throws 503 on any other status or shape. */
  parse<T>(reply: Reply, schema: z.ZodType<T>): T {
    this.expectSuccess(reply);
    const parsed = schema.safeParse(reply.data);
    if (parsed.success) return parsed.data;
    this.#reportIfWrite(reply, { mayCommitLater: false });
    throw this.unavailable("sent a reply that is not in Ory's format");
  }

  /** Throws 503 unless the status is 2xx. */
  expectSuccess({ status }: Reply): void {
    if (status < 300) return;
    const hint = status === 401 || status === 403
      ? "; check ORY_API_KEY, or the password in its URL"
      : status < 400 || status === 404
      ? "; check that its URL names the right port"
      : "";
    throw this.unavailable(`answered HTTP ${status}${hint}`);
  }

  /** Asks a readiness endpoint once. Throws 503 unless the server and its database are up. */
  async ping(path = "/health/ready"): Promise<void> {
    this.expectSuccess(await this.once(this.get(path)));
  }

  /** The error for this port; `problem` continues a sentence that starts with its name. */
  unavailable(problem: string, details?: AppError["details"]): AppError {
    return new AppError(503, `${this.service}_unavailable`, `${this.label} ${problem}.`, details);
  }

  async #call(send: Send, attempts: number, options: CallOptions): Promise<Reply> {
    const { signal, isFinal, isBackground } = options;
    const maxWaitMs = isBackground ? MAX_BACKGROUND_WAIT_MS : MAX_RETRY_AFTER_MS;
    // An abort only cuts a pause short: the next attempt throws the caller's own reason.
    const wait = (ms: number): Promise<void> => sleep(ms, undefined, { signal }).catch(() => {});
    const reservedMs = this.#backgroundResumesAt - Date.now();
    if (isBackground && reservedMs > 0) await wait(Math.min(reservedMs, maxWaitMs));
    for (let attempt = 1;; attempt++) {
      const outcome = await this.#attempt(send, signal);
      let pause = this.#retryDelayMs * 3 ** (attempt - 1) * (0.75 + Math.random() / 2);
      if (outcome instanceof AppError) {
        if (attempt >= attempts) throw outcome;
      } else if (outcome.status === 429) {
        const askedMs = requestedWaitMs(outcome);
        if (attempt === ATTEMPTS || askedMs > maxWaitMs) {
          const details = askedMs ? { retryAfterSeconds: Math.ceil(askedMs / 1000) } : {};
          throw this.unavailable("answered HTTP 429: its rate limit is used up", details);
        }
        pause += askedMs;
      } else {
        if (Number(outcome.headers["x-ratelimit-remaining"]) <= RESERVED_REQUESTS && isBackground) {
          this.#backgroundResumesAt = Date.now() + requestedWaitMs(outcome);
        }
        if (outcome.status < 500 || isFinal?.(outcome)) return outcome;
        // Ory answers 500 when it has finished. After a proxy's 502 to 504, it may still be at work.
        await this.#reportIfWrite(outcome, { mayCommitLater: outcome.status > 500 });
        if (attempt >= attempts) {
          throw this.#failure(`answered HTTP ${outcome.status}`, isWrite(outcome));
        }
        const askedMs = Number(outcome.headers["retry-after"]) * 1000 || 0;
        pause = Math.max(pause, Math.min(askedMs, MAX_RETRY_AFTER_MS));
      }
      await wait(pause);
    }
  }

  #failure(problem: string, mayBeSaved: boolean): AppError {
    if (!mayBeSaved) return this.unavailable(problem);
    return this.unavailable(`${problem}; the change may still have been saved`, { mayBeSaved });
  }

  async #reportIfWrite(outcome: Pick<Reply, "config">, write: UnknownWrite): Promise<void> {
    if (isWrite(outcome)) await this.#onUnknownWrite?.(write);
  }

  /** Returns a broken connection as an error, since it is worth retrying; throws the rest. */
  async #attempt(send: Send, signal?: AbortSignal): Promise<Reply | AppError> {
    signal?.throwIfAborted();
    const controller = new AbortController();
    const abort = (): void => controller.abort();
    const timer = setTimeout(abort, this.#timeoutMs);
    signal?.addEventListener("abort", abort);
    try {
      return await send({ signal: controller.signal });
    } catch (error) {
      const failure = error as Pick<Reply, "config"> & { code?: string };
      const code = failure.code ?? "connection failed";
      const timedOut = controller.signal.aborted;
      const wasSent = !NOT_SENT.has(code);
      if (wasSent) await this.#reportIfWrite(failure, { mayCommitLater: true });
      const mayBeSaved = wasSent && isWrite(failure);
      signal?.throwIfAborted();
      if (timedOut) {
        throw this.#failure(`did not answer within ${this.#timeoutMs} ms`, mayBeSaved);
      }
      return this.#failure(`could not be reached (${code})`, mayBeSaved);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
    }
  }
}

/** What each client of Kratos's admin API takes. */
export interface KratosAdminOptions extends ConnectionOptions {
  url: string;
}

export function kratosAdminConnection({ url, ...options }: KratosAdminOptions): Connection {
  return new Connection("kratos", "Kratos's admin API", url, options);
}
