import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { diskScratch } from "@/cli/disk_scratch.ts";
import { type Copy, Matcher } from "@/lib/comparisons/shared/matcher.ts";
import { IN_MEMORY, type Scratch } from "@/lib/comparisons/shared/buckets.ts";

type User = { id: string; email: string };

async function pairsOf(users: User[], copies: Copy[], scratch: Scratch = IN_MEMORY) {
  const matcher = new Matcher<User, Copy>(scratch);
  users.forEach((user) => matcher.addUser(user));
  copies.forEach((copy) => matcher.addCopy(copy));
  return (await Array.fromAsync(matcher.pairs())).flat()
    .map(({ user, copy, matchedBy }) => `${user?.id} ${copy?.id} ${matchedBy}`).sort();
}

/** The rule, stated without buckets. */
function plainly(users: User[], copies: Copy[]) {
  const pairs: string[] = [];
  const free = new Set(users);
  const waiting = new Set(
    copies.toSorted((a, b) => +a.isDeleted - +b.isDeleted || (a.id < b.id ? -1 : 1)),
  );
  for (const by of ["id", "email"]) {
    for (const copy of waiting) {
      const found = [...free].filter(({ id, email }) =>
        by === "id" ? id === copy.key : email && email.toLowerCase() === copy.email.toLowerCase()
      );
      if (found.length !== 1) continue;
      pairs.push(`${found[0]!.id} ${copy.id} ${by}`);
      free.delete(found[0]!);
      waiting.delete(copy);
    }
  }
  for (const { id } of free) pairs.push(`${id} undefined null`);
  for (const { id } of waiting) pairs.push(`undefined ${id} null`);
  return pairs.sort();
}

describe("the matcher", () => {
  it("pairs by id and then by email, each record once, in whatever order they come", async () => {
    const id = fc.constantFrom(..."abcdefgh");
    const email = fc.constantFrom("", "a@x", "A@x", "b@x", "c@x", "d@x");
    const byId = { selector: ({ id }: { id: string }) => id };
    const users = fc.uniqueArray(fc.record({ id, email }), byId);
    const copies = fc.uniqueArray(
      fc.record({ id, email, key: fc.option(id), isDeleted: fc.boolean() }),
      byId,
    );
    await fc.assert(
      fc.asyncProperty(users, copies, async (users, copies) => {
        expect(await pairsOf(users, copies)).toEqual(plainly(users, copies));
      }),
      { seed: 7, numRuns: 200 },
    );
  });

  it("gives the same pairs from disk, with records larger than its buffers", async () => {
    const email = (n: number) => `${'김"\n😀'.repeat(n % 500 ? 60 : 9000)}${n}@x`;
    const users = Array.from({ length: 1500 }, (_, n) => ({ id: `u${n}`, email: email(n) }));
    const copies = users.map((_, n) => (
      { id: `c${n}`, email: email(n + 100), key: n % 7 ? null : `u${n}`, isDeleted: false }
    ));
    expect(await pairsOf(users, copies, { ...diskScratch(), width: 4 })).toEqual(
      await pairsOf(users, copies),
    );
  });
});
