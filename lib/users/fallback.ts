import type { Origin } from "@/lib/mirror/origin.ts";
import type { UserSummary } from "@/lib/model/summary.ts";
import { Snapshot } from "./snapshot.ts";

/** How long a finished scan answers further requests. */
const SHARE_FOR_MS = 3000;

/** Answers from Kratos while the mirror cannot: one whole scan, shared by all who ask. */
export class Fallback {
  #shared: Promise<Snapshot> | null = null;
  #expiry: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly origin: Origin, private readonly maxUsers: number) {}

  /** @throws {Error} if the directory is too large, or if Kratos or Keto fails at any point. */
  snapshot(): Promise<Snapshot> {
    if (this.#shared) return this.#shared;
    const scan = this.#shared = this.#scan();
    const forgetIn = (delay: number) => (): void => {
      if (this.#shared === scan) this.#expiry = setTimeout(() => this.forget(), delay);
    };
    scan.then(forgetIn(SHARE_FOR_MS), forgetIn(0));
    return scan;
  }

  /** Makes the next request scan anew. */
  forget(): void {
    clearTimeout(this.#expiry);
    this.#shared = null;
  }

  async #scan(): Promise<Snapshot> {
    this.#checkSize(await this.origin.count());
    const users: UserSummary[] = [];
    for await (const page of this.origin.scan(await this.origin.memberships(), null)) {
      this.#checkSize(users.push(...page.users));
    }
    return new Snapshot(users, this.origin.mapping);
  }

  #checkSize(users: number): void {
    if (users > this.maxUsers) {
      throw new Error(`the directory holds more than FALLBACK_MAX_USERS (${this.maxUsers})`);
    }
  }
}
