import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { Redis } from "ioredis";
import { prefixColumnsOf, provingColumns } from "@/lib/mirror/index/prefix_columns.ts";
import { parseSearch, searchText } from "@/lib/users/search/match.ts";
import { MemoryOry } from "@/tests/support/memory_ory.ts";
import { openMirror } from "@/tests/support/mirror.ts";
import { makePerson } from "@/tools/people/person.ts";
import { startRedis } from "@/tools/provision/redis.ts";

function isProved(text, needle) {
  const held = new Set(prefixColumnsOf(text));
  return provingColumns(needle).some((columns) => columns.every((one) => held.has(one)));
}

describe("prefix columns", () => {
  it("prove only needles that the text holds", () => {
    const text = (maxLength) =>
      fc.string({ unit: fc.constantFrom(..."ab@ㄱㅣㅏ김\n"), minLength: 1, maxLength });
    let proved = 0;
    fc.assert(
      fc.property(text(24), text(3), (text, needle) => {
        if (!isProved(text, needle)) return;
        proved++;
        expect(text).toContain(needle);
      }),
      { seed: 1, numRuns: 5000 },
    );
    expect(proved).toBeGreaterThan(200);
  });

  it("prove a name from any of its syllables, and the start of an address or a login ID", () => {
    const text = searchText({ name: "홍길동", others: ["gd@x.example", "hong7"], phoneDigits: [] });
    const proves = (search) => parseSearch(search)[0].needles.some((one) => isProved(text, one));
    expect(["홍길동", "홍기", "길동", "동", "gd@x", "hong7"].filter((one) => !proves(one))).toEqual(
      [],
    );
    expect(["홍동", "x.ex", "ong"].filter(proves)).toEqual([]);
  });

  it("let a count skip the rows that they prove", async () => {
    const server = await startRedis();
    const redis = new Redis(server.url);
    const ory = new MemoryOry();
    for (let index = 0; index < 60; index++) {
      const person = makePerson(index, []);
      person.identity.traits.name = "홍길동";
      ory.put(person);
    }
    const { mirror } = openMirror({ url: server.url, ory });
    try {
      await mirror.syncer.run();
      const source = mirror.source((await mirror.control.read()).serving);
      const readsFor = async (search) => {
        await redis.config("RESETSTAT");
        const count = await source.count({ terms: parseSearch(search), tenantIds: null });
        expect(count).toEqual({ total: 60, exact: true });
        return Number(/hmget:calls=(\d+)/.exec(await redis.info("commandstats"))[1]);
      };
      expect(await readsFor("길동")).toBe(await readsFor("example") - 1);
    } finally {
      await mirror.close();
      redis.disconnect();
      await server.stop();
    }
  });
});
