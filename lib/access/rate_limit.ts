import { AppError } from "@/lib/base/errors.ts";

const WINDOW_MS = 60_000;

/** Counts each admin's requests of one kind, minute by minute, on this instance. */
export class RateLimit {
  readonly #counts = new Map<string, number>();
  #windowEnds = 0;

  constructor(private readonly perMinute: number, private readonly kind: string) {}

  /** How many more requests this minute allows. */
  remaining(adminId: string, now: number = Date.now()): number {
    const count = now < this.#windowEnds ? this.#counts.get(adminId) ?? 0 : 0;
    return Math.max(this.perMinute - count, 0);
  }

  /** @throws {AppError} 429 `rate_limited`, with `retryAfterSeconds`. */
  spend(adminId: string, now: number = Date.now()): void {
    if (now >= this.#windowEnds) {
      this.#counts.clear();
      this.#windowEnds = now + WINDOW_MS;
    }
    const count = (this.#counts.get(adminId) ?? 0) + 1;
    this.#counts.set(adminId, count);
    if (count <= this.perMinute) return;
    const retryAfterSeconds = Math.ceil((this.#windowEnds - now) / 1000);
    const message = `over ${this.perMinute} ${this.kind} a minute; retry in ${retryAfterSeconds} s`;
    throw new AppError(429, "rate_limited", message, { retryAfterSeconds });
  }
}
