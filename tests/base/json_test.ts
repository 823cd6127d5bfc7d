import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { ExactNumber, parseJson, patchBetween, readPointer, typedNumber } from "@/lib/base/json.ts";

describe("parsing JSON", () => {
  it("writes back every number as it was spelt", () => {
    for (const number of ["12345678901234567891", "-0", "1.10", "1e400", "1E3", "0.1", "7"]) {
      for (
        const text of [number, `[${number}]`, `{"a\\":1":["[1.0\\\\",{"__proto__":${number}}]}`]
      ) {
        expect(JSON.stringify(parseJson(text))).toBe(text);
      }
    }
  });

  it("gives plain numbers where they lose nothing", () => {
    expect(parseJson('{"a" :\n 1.50, "b": 1.5}')).toStrictEqual({
      a: new ExactNumber("1.50"),
      b: 1.5,
    });
  });

  it("reads a value nested as deeply as Kratos allows", () => {
    const value = parseJson(`${"[".repeat(10_000)}1.0${"]".repeat(10_000)}`);
    expect(String(readPointer(value, "/0".repeat(10_000)))).toBe("1.0");
  });

  it("refuses what JSON.parse refuses", () => {
    for (const text of ["", "[01.0]", "{1.0:2}", "[1.]"]) expect(() => parseJson(text)).toThrow();
  });
});

describe("a typed number", () => {
  it("may have a plus sign, leading zeros or a bare point", () => {
    const typed = ["+5", "007", "-.5", "5.", "0", " 012345678901234567891 "];
    expect(typed.map(typedNumber).join(" ")).toBe("5 7 -0.5 5 0 12345678901234567891");
  });

  it("is null for other text", () => {
    expect(["", ".", "-", "1,000", "0x10", "1 2"].map(typedNumber)).toEqual(Array(6).fill(null));
  });
});

describe("the patch between two values", () => {
  it("tells apart numbers that round to the same double", () => {
    const [before, after] = ["1", "2"].map((last) => parseJson(`{"n":1234567890123456789${last}}`));
    expect(JSON.stringify(patchBetween(before, after)))
      .toBe('[{"op":"add","path":"/n","value":12345678901234567892}]');
  });
});
