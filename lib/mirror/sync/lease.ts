import { LeaseLost } from "../errors.ts";
import type { Store } from "../redis/store.ts";

/** The right to be the one syncer. Scripts check its token, so a former holder cannot write. */
export class Lease {
  readonly token: string = crypto.randomUUID();
  readonly #lost = new AbortController();
  #renewal: ReturnType<typeof setInterval> | undefined;

  private constructor(private readonly store: Store, private readonly ttlMs: number) {}

  /** Null if another instance holds it. It is renewed until released. */
  static async take(store: Store, ttlMs: number): Promise<Lease | null> {
    const lease = new Lease(store, ttlMs);
    if (!await lease.#call("take")) return null;
    lease.#renewal = setInterval(() => lease.#renew(), ttlMs / 4);
    return lease;
  }

  /** Aborts when the lease turns out to be lost. */
  get signal(): AbortSignal {
    return this.#lost.signal;
  }

  /** Never throws: a lease that cannot be released expires. */
  async release(): Promise<void> {
    clearInterval(this.#renewal);
    await this.#call("release").catch(() => {});
  }

  async #renew(): Promise<void> {
    // If Redis does not answer, the sync's own next call fails.
    const held = await this.#call("renew").catch(() => true);
    if (!held) this.#lost.abort(new LeaseLost("the sync lease ran out"));
  }

  async #call(action: "take" | "renew" | "release"): Promise<boolean> {
    const args = { action, token: this.token, ttlMs: this.ttlMs };
    return await this.store.run("lease", { keys: this.store.keys.base, args }) === 1;
  }
}
