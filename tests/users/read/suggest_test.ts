import { assemble, disassemble } from "es-hangul";
import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { Snapshot } from "@/lib/users/read/fallback.ts";
import { MAX_TYPO_QUERIES, suggest } from "@/lib/users/read/suggest.ts";
import { searchTextOf } from "@/lib/users/model/selection.ts";
import { matches, parseSearch } from "@/lib/users/search/match.ts";
import { Random } from "@/tools/people/random.ts";
import { startWorld } from "@/tests/support/world.ts";

const everyone = { tenantIds: null };
const ID = "0b1e4f0a-52c1-4b39-9a57-0c2f8e61b7d4";

/** One wrong, missing, extra or swapped letter; in Hangul, one key. */
function withTypo(text, random) {
  const isKorean = /^[가-힣]+$/.test(text);
  const letters = [...isKorean ? disassemble(text) : text];
  const other = random.pick([
    ...isKorean
      ? "ㄱㄴㄷㄹㅁㅂㅅㅇㅈㅊㅋㅌㅍㅎㅏㅐㅓㅔㅕㅗㅛㅜㅠㅡㅣ"
      : "abcdefghijklmnopqrstuvwxyz",
  ]);
  const at = random.below(letters.length - 1);
  letters.splice(...random.pick([
    [random.below(letters.length), 1, other],
    [at, 1],
    [random.below(letters.length + 1), 0, other],
    [at, 2, letters[at + 1], letters[at]],
  ]));
  try {
    return isKorean ? assemble(letters) : letters.join("");
  } catch {
    return letters.join("");
  }
}

describe("a suggestion", () => {
  let world, users, index, snapshot;
  beforeAll(async () => {
    world = await startWorld({ users: 1000 });
    const { origin, mirror } = world.services;
    const pages = await Array.fromAsync(origin.scan(await origin.memberships(), null));
    users = pages.flatMap((page) => page.users);
    snapshot = new Snapshot(users, origin.mapping);
    index = mirror.source((await mirror.control.read()).serving);
  });
  afterAll(() => world.stop());

  const user = (name, email) => ({ ...users[0], id: email, name, email, loginIds: [] });
  const few = () =>
    new Snapshot([
      user("홍길동", "gd@corp.example"),
      user("황보람", "o'neil@corp.example"),
      user("Ada Park", "ada@corp.example"),
      { ...user("Jürgen Müller", "jm@corp.example"), id: ID },
    ], world.services.origin.mapping);

  for (
    const [reason, cases] of Object.entries({
      keyboard: {
        "ghdrlfehd": "홍길동",
        "GHDRLFEHD": "홍길동",
        "ｇｈｄｒｌｆｅｈｄ": "홍길동",
        "ghdrlfe": "홍길ㄷ",
        "홍 rlfehd": "홍 길동",
        "ㅔㅁ가": "park",
        "ㅁㅇㅁ@채게": "ada@corp",
      },
      pasted: {
        "Hong Gildong <gd@corp.example>": "gd@corp.example",
        '"Park, Ada" <ada@corp.example>; x@y.example': "ada@corp.example",
        "mailto:gd%40corp.example?subject=Hi": "gd@corp.example",
        "'o'neil@corp.example',": "o'neil@corp.example",
        "“홍길동”": "홍길동",
        "Park, Ada": "Park Ada",
        "Park(Ada)": "Park Ada",
        "o’neil@corp.example": "o'neil@corp.example",
        "Hong &lt;gd@corp.example&gt;": "gd@corp.example",
        "<mailto:gd@corp.example|gd@corp.example>": "gd@corp.example",
        "https://x.example/?email=gd%40corp.example&a=b": "gd@corp.example",
        "메일은gd@corp.example입니다": "gd@corp.example",
        "＜gd@corp.example＞": "gd@corp.example",
        [`User:${ID}`]: ID,
      },
      typo: {
        "홍길덩": "홍길동",
        "헝보람": "황보람",
        "홍동길": "홍길동",
        "길둥": "길동",
        "Ada Prak": "ada park",
        "Mülller": "muller",
        "<ada@crop.example>": "ada@corp.example",
      },
    })
  ) {
    it(`with the reason ${reason} gives what was meant`, async () => {
      for (const [typed, search] of Object.entries(cases)) {
        expect([typed, await suggest(few(), typed, everyone)]).toEqual([typed, { search, reason }]);
      }
    });
  }

  it("is null for text that is near nobody, however odd", async () => {
    const odd = [
      "nobody",
      '""',
      "mailto:%",
      "hkl",
      "ㅘㅘㅘ",
      "😀😀😀😀",
      "010-0000-00009",
      "\0x\0yz",
    ];
    for (const typed of [...odd, "z".repeat(200), "뷁".repeat(200)]) {
      expect([typed, await suggest(index, typed, everyone)]).toEqual([typed, null]);
    }
  });

  it("finds the person after a random typo, in few queries, on index and fallback alike", async () => {
    const finds = (search, one) =>
      matches(one.id, searchTextOf(one, world.services.origin.mapping), parseSearch(search));
    for (const [field, share] of [["email", 0.95], ["name", 0.8]]) {
      let [tried, found] = [0, 0];
      for (let seed = 0; tried < 100; seed++) {
        const random = new Random(15, 1, seed);
        const person = random.pick(users);
        const typed = withTypo(person[field], random);
        if ((await snapshot.count({ ...everyone, terms: parseSearch(typed) })).total > 0) continue;
        let queries = 0;
        const counting = { page: (request) => (queries++, index.page(request)) };
        const suggestion = await suggest(counting, typed, everyone);
        expect([typed, suggestion]).toEqual([typed, await suggest(snapshot, typed, everyone)]);
        expect(queries).toBeLessThanOrEqual(MAX_TYPO_QUERIES + 5);
        tried++;
        if (suggestion && finds(suggestion.search, person)) found++;
      }
      // Most of the rest are as near to someone else.
      expect(found / tried).toBeGreaterThanOrEqual(share);
    }
  });
});
