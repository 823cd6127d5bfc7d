import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { type Chunk, type ListRow, slotsOf, withReply } from "@/lib/browser/chunks.ts";

const reply = (ids: string, nextCursor: string | null) => ({
  items: [...ids].map((id) => ({ id })),
  nextCursor,
});
const unread = (cursor: string, size = 0): Chunk<ListRow> => ({
  cursor,
  size,
  items: null,
  fresh: false,
});
const shown = (chunks: Chunk<ListRow>[]) =>
  slotsOf(chunks).map(({ item }) => item?.id ?? "?").join("");

describe("a list's chunks", () => {
  const loaded = withReply(withReply([unread("")], 0, reply("ab", "b")), 1, reply("cd", "d"));

  it("end with the next page's cursor until the list ends", () => {
    expect(loaded.at(-1)).toEqual(unread("d"));
    expect(withReply(loaded, 2, reply("e", null)).every(({ fresh }) => fresh)).toBe(true);
  });

  it("show a row that moved only once", () => {
    expect(shown(withReply(loaded, 2, reply("ae", null)))).toBe("abcde");
  });

  it("hold the places of rows that are yet to be fetched", () => {
    const restored = [unread("", 2), unread("b", 2), unread("d", 2)];
    expect(shown(withReply(restored, 2, reply("ef", null)))).toBe("????ef");
  });

  it("fetch the next stretch again when a new row pushed one out of this", () => {
    expect(withReply(loaded, 0, reply("ab", "b"))[1]).toMatchObject({ cursor: "b", fresh: true });
    expect(withReply(loaded, 0, reply("0a", "a"))[1]).toMatchObject({ cursor: "a", fresh: false });
  });

  it("drop whatever followed a stretch that is now the last", () => {
    expect(shown(withReply(loaded, 0, reply("a", null)))).toBe("a");
  });
});
