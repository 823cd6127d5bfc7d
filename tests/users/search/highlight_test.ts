import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { type FieldKind, highlight } from "@/lib/users/search/highlight.ts";
import { matches, parseSearch, searchText } from "@/lib/users/search/match.ts";

function marked(text: string, search: string, kind: FieldKind = "text") {
  return highlight(text, parseSearch(search), kind)
    .map((run) => run.matched ? `«${run.text}»` : run.text).join("");
}

describe("highlight", () => {
  it("marks every occurrence of every term, and joins those that touch", () => {
    expect(marked("kim.kim@example.com", "kim exam")).toBe("«kim».«kim»@«exam»ple.com");
    expect(marked("minjun", "min inj")).toBe("«minj»un");
  });

  it("marks nothing without a search, and takes no character as a wildcard", () => {
    expect(marked("kimxa", "")).toBe("kimxa");
    expect(marked("kimxa", "kim_a kim.a *")).toBe("kimxa");
    expect(marked("a+b[c", "+b[")).toBe("a«+b[»c");
  });

  it("marks the stored letters of a folded match", () => {
    expect(marked("Nguyễn Lan", "nguyen", "name")).toBe("«Nguyễn» Lan");
    expect(marked("Nguyễn".normalize("NFD"), "ye", "name").normalize("NFC")).toBe("Ngu«yễ»n");
    expect(marked("Ольга Ким", "ольга", "name")).toBe("«Ольга» Ким");
    expect(marked("Straße", "ss")).toBe("Stra«ß»e");
    expect(marked("ＡＤＡ", "da")).toBe("Ａ«ＤＡ»");
    expect(marked("한지우".normalize("NFD"), "지우", "name").normalize("NFC")).toBe("한«지우»");
  });

  it("crosses the spaces of a name but not of other text", () => {
    expect(marked("남궁　서연", "궁서", "name")).toBe("남«궁　서»연");
    expect(marked("영업 1팀", "업1")).toBe("영업 1팀");
  });

  it("follows a name through half-typed syllables", () => {
    const steps = ["이", "잏", "이하", "이한", "이하나"].map((typed) =>
      marked("이하나", typed, "name")
    );
    expect(steps).toEqual(["«이»하나", "«이하»나", "«이하»나", "«이하나»", "«이하나»"]);
  });

  it("marks the syllables whose initials were typed", () => {
    expect(marked("홍길동", "ㅎㄱㄷ", "name")).toBe("«홍길동»");
    expect(marked("홍길동", "ㄱㄷ", "name")).toBe("홍«길동»");
    expect(marked("김수현", "ㄳ", "name")).toBe("«김수»현");
  });

  it("marks a phone's digits in whichever form they were typed", () => {
    expect(marked("+821055550142", "010-5555-0142", "phone")).toBe("+82«1055550142»");
    expect(marked("+821055550142", "0142", "phone")).toBe("+82105555«0142»");
    expect(marked("010-5555-0142", "55550142", "phone")).toBe("010-«5555-0142»");
    expect(marked("010-5555-0142", "+82105555", "phone")).toBe("«010-5555»-0142");
  });

  it("keeps the text whole, and marks a name exactly when the search finds it", () => {
    const text = (maxLength: number) =>
      fc.string({
        unit: fc.constantFrom(..."이하나한잏홍길ㅎㄱㄴ aÉéßｂ😀"),
        minLength: 1,
        maxLength,
      });
    const property = fc.property(text(8), text(2), (name, search) => {
      const terms = parseSearch(search).slice(0, 1);
      fc.pre(terms.length === 1 && !/[ㄱ-ㅎ]/.test(name));
      const runs = highlight(name, terms, "name");
      expect(runs.map((run) => run.text).join("")).toBe(name);
      const found = matches("", searchText({ name, others: [], phoneDigits: [] }), terms);
      expect(runs.some((run) => run.matched)).toBe(found);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});
