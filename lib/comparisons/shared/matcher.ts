import { compareText } from "@/lib/base/paging/order.ts";
import { bucketNumbers, Buckets, type Scratch } from "./buckets.ts";
import type { ComparisonRow, Watch } from "./report.ts";
import { plain } from "./sameness.ts";

interface Person {
  id: string;
  email: string;
}

/** A record of the outside copy. */
export interface Copy extends Person {
  /** The Kratos id that it claims, if any. */
  key: string | null;
  /** A deleted record loses the match to a live one that claims the same user. */
  isDeleted: boolean;
}

export type Pair<User, Other> =
  | { user: User; copy: Other; matchedBy: NonNullable<ComparisonRow["matchedBy"]> }
  | { user: User; copy: null; matchedBy: null }
  | { user: null; copy: Other; matchedBy: null };

function byPrecedence(a: Copy, b: Copy): number {
  return Number(a.isDeleted) - Number(b.isDeleted) || compareText(a.id, b.id);
}

/**
 * Pairs Kratos users with the records of a copy: by id, then those left over by email. Each is in
 * exactly one pair, whatever order they came in. An email that two users share matches neither.
 */
export class Matcher<User extends Person, Other extends Copy> {
  readonly #users: Record<"id" | "email", Buckets<User>>;
  readonly #copies: Record<"id" | "email", Buckets<Other>>;

  constructor(private readonly scratch: Scratch) {
    this.#users = { id: new Buckets(scratch), email: new Buckets(scratch) };
    this.#copies = { id: new Buckets(scratch), email: new Buckets(scratch) };
  }

  addUser(user: User): void {
    this.#users.id.add(user.id, user);
  }

  addCopy(copy: Other): void {
    if (copy.key === null) this.#copies.email.add(emailKey(copy), copy);
    else this.#copies.id.add(plain(copy.key), copy);
  }

  /** Every pair, a bucket at a time. It can be read once. */
  async *pairs({ onProgress, signal }: Watch = {}): AsyncGenerator<Pair<User, Other>[]> {
    const total = 2 * this.scratch.width;
    let done = 0;
    for (const by of ["id", "email"] as const) {
      for await (const bucket of bucketNumbers(this.scratch)) {
        signal?.throwIfAborted();
        onProgress?.({ phase: "matching", done: done++, total });
        yield [...this.#match(by, bucket)];
      }
    }
  }

  *#match(by: "id" | "email", bucket: number): Generator<Pair<User, Other>> {
    const users = Map.groupBy(
      this.#users[by].take(bucket),
      by === "id" ? ({ id }) => id : emailKey,
    );
    for (const copy of this.#copies[by].take(bucket).sort(byPrecedence)) {
      const candidates = users.get(plain(by === "id" ? copy.key : copy.email));
      if (candidates?.length === 1) yield { user: candidates.pop()!, copy, matchedBy: by };
      else if (by === "id") this.#copies.email.add(emailKey(copy), copy);
      else yield { user: null, copy, matchedBy: null };
    }
    for (const user of [...users.values()].flat()) {
      if (by === "id") this.#users.email.add(emailKey(user), user);
      else yield { user, copy: null, matchedBy: null };
    }
  }
}

/** A record without an email gets a unique key, so that such records spread over the buckets. */
function emailKey({ id, email }: Person): string {
  return plain(email) || ` ${id}`;
}
