import type { Origin } from "@/lib/mirror/origin.ts";
import type { UserSummary } from "@/lib/users/model/summary.ts";
import { Snapshot } from "./snapshot.ts";

/** How long a finished scan answers further requests. */
const SHARE_FOR_MS = 3000;

export interface Scan {
  snapshot: Snapshot;
  /** Whether Kratos refused some identities, which the snapshot then lacks. */
  hasUnreadable: boolean;
}

/** Answers from Kratos while the mirror cannot: one whole scan at a time, shared by all who ask. */
export class Fallback {
  #shared: Promise<Scan> | null = null;
  /** Whether `#shared` still waits for the scan before it, and so will see every change so far. */
  #waiting = false;
  #lastEnded: Promise<void> = Promise.resolve();
  #expiry: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly origin: Origin, private readonly maxUsers: number) {}

  /** @throws {Error} if the directory is too large, or if Kratos or Keto fails at any point. */
  scan(): Promise<Scan> {
    if (this.#shared) return this.#shared;
    this.#waiting = true;
    const scan = this.#shared = this.#lastEnded.then(() => {
      this.#waiting = false;
      return this.#read();
    });
    const forgetIn = (delay: number) => (): void => {
      if (this.#shared === scan) this.#expiry = setTimeout(() => this.forget(), delay);
    };
    this.#lastEnded = scan.then(forgetIn(SHARE_FOR_MS), forgetIn(0));
    return scan;
  }

  /** Makes the next request get a scan that begins after now. */
  forget(): void {
    clearTimeout(this.#expiry);
    if (!this.#waiting) this.#shared = null;
  }

  async #read(): Promise<Scan> {
    this.#checkSize(await this.origin.count());
    const users: UserSummary[] = [];
    let hasUnreadable = false;
    for await (const page of this.origin.scan(await this.origin.memberships(), null)) {
      this.#checkSize(users.push(...page.users));
      hasUnreadable ||= page.unreadable.length > 0;
    }
    return { snapshot: new Snapshot(users, this.origin.mapping), hasUnreadable };
  }

  #checkSize(users: number): void {
    if (users > this.maxUsers) {
      throw new Error(`the directory holds more than FALLBACK_MAX_USERS (${this.maxUsers})`);
    }
  }
}
