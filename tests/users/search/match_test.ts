import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { assemble, disassemble } from "es-hangul";
import * as fc from "fast-check";
import { phoneDigits } from "@/lib/users/model/phone.ts";
import { fold } from "@/lib/users/search/fold.ts";
import { keystrokes } from "@/lib/users/search/hangul.ts";
import { matches, parseSearch, searchText } from "@/lib/users/search/match.ts";

const ID = "0b1e4f0a-52c1-4c0e-9d53-6f1a2b3c4d5e";

function finds(query, { name = "", email = "", phone = "", department = "" }) {
  const text = searchText({
    name,
    others: [email, phone, department],
    phoneDigits: phone ? phoneDigits(phone, "KR") : [],
  });
  return matches(ID, text, parseSearch(query));
}

describe("a search", () => {
  const found = [
    [{ name: "이하나" }, ["ㅇ", "이", "잏", "이하", "이한", "이하나", "ㅇㅎㄴ", "ㅎㄴ"]],
    [{ name: "홍길동" }, ["ㅎㄱㄷ", "호", "홍ㄱ", "홍기", "길동", "동 홍"]],
    [{ name: "김수현" }, ["ㄳ", "ㄳㅎ", "김숳"]],
    [{ name: "황길상" }, ["호", "화", "황긼", "황길사"]],
    [{ name: "남궁\u3000서연" }, ["남궁서연", "남궁 서연", "서연", "남궁\u3000서연"]],
    [{ name: "한지우".normalize("NFD") }, ["한지우", "한지우".normalize("NFD")]],
    [{ name: "Nguyễn Đức Lan" }, ["nguyen", "NGUYỄN", "duc", "duclan", "ｌａｎ"]],
    [{ name: "Ольга Ким" }, ["ольга", "КИМ"]],
    [{ name: "ΟΔΥΣΣΕΑΣ" }, ["οδυσσέας", "ΟΔΥΣ"]],
    [{ email: "minjun+hr@example.com" }, ["minjun+hr", "+", "@", "m"]],
    [{ phone: "+821055550142" }, ["010-5555-0142", "+82 10 5555 0142", "0142", "010 - 5555"]],
    [{ phone: "010.5555.0142" }, [
      "+82-10-5555-0142",
      "01055550142",
      "(010) 5555–0142",
      "０１４２",
    ]],
    [{ phone: "+44 20 7946 0958" }, ["020 7946 0958", "+442079460958"]],
    [{ phone: "02-555-0142" }, ["+8225550142", "025550142"]],
    [{ name: "Ada", department: "영업팀" }, ["ada 영업", ID, ID.toUpperCase(), "", "  "]],
  ];
  for (const [user, queries] of found) {
    it(`finds ${Object.values(user).join(" ")} however it is typed`, () => {
      expect(queries.filter((query) => !finds(query, user))).toEqual([]);
    });
  }

  const missed = [
    [{ email: "minjunhr@example.com" }, ["minjun+hr", "minjun hr x1"]],
    [{ email: "kimxa@example.com" }, ["kim_a", "%", "*", "[", "\\", "kim.a", "k?m"]],
    [{ name: "김민" }, ["민준", "ㅁㄱ", "ㅣ", "ㄱㅁㅈ"]],
    [{ name: "Ada", department: "인사팀" }, ["이", "ㅇㅅ", "ada인"]],
    [{ email: "a12@example.com" }, ["1-2", ID.slice(0, 8)]],
    [{ phone: "+821055550142" }, ["abcdefghij", "ff", "0143"]],
    [{ name: "かき" }, ["がき"]],
  ];
  for (const [user, queries] of missed) {
    it(`does not find ${Object.values(user).join(" ")} by what it does not hold`, () => {
      expect(queries.filter((query) => finds(query, user))).toEqual([]);
    });
  }

  it("knows the keys of every syllable and letter, as es-hangul does", () => {
    const range = (first, length) =>
      Array.from({ length }, (_, at) => String.fromCharCode(first + at));
    const letters = [...range(0xac00, 11_172), ...range(0x3131, 51)];
    expect(letters.filter((letter) => keystrokes(fold(letter)) !== disassemble(letter))).toEqual(
      [],
    );
  });

  it("keeps any Korean name through every state of the input method", () => {
    const syllable = fc.integer({ min: 0xac00, max: 0xd7a3 }).map((code) =>
      String.fromCharCode(code)
    );
    const names = fc.array(syllable, { minLength: 1, maxLength: 4 }).map((parts) => parts.join(""));
    fc.assert(
      fc.property(names, (name) => {
        const keys = [...keystrokes(name)];
        const states = keys.map((_, typed) => assemble(keys.slice(0, typed + 1)));
        expect(states.filter((state) => !finds(state, { name }))).toEqual([]);
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});

describe("folding", () => {
  it("leaves no character that the index uses as a separator or an alphabet", () => {
    const everything = Array.from({ length: 0x1_0000 }, (_, code) => String.fromCharCode(code));
    const reserved = /[A-Z\p{Cc}\u3131-\u3163]/u;
    expect(everything.filter((character) => reserved.test(fold(`a${character}b`)))).toEqual([]);
  });
});
