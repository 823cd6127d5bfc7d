import { Buffer } from "node:buffer";
import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { unzipSync, zipSync } from "fflate";
import { escapeCell, unescapeCell } from "@/lib/files/escape.ts";
import { findHeader } from "@/lib/files/header.ts";
import { readTable } from "@/lib/files/read.ts";
import { BOM, csvLines } from "@/lib/files/write.ts";
import { makeWorkbook } from "@/tools/people/workbook.ts";

const WORKBOOK = Deno.readFileSync(new URL("./fixtures/openpyxl.xlsx", import.meta.url));
const CLEAN = "email,name\nddom@a.example,김똠\n";

const hex = (digits: string) => Buffer.from(digits, "hex");
const bytes = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

async function read(file, { encoding = undefined, pieceSize = Infinity } = {}) {
  const pieces = [];
  for (let rest = bytes(file); rest.length > 0; rest = rest.subarray(pieceSize)) {
    pieces.push(rest.subarray(0, pieceSize));
  }
  const isColumn = (heading) => /^(email|name|이메일|이름)$/.test(heading);
  const options = { isColumn, expected: "an email column", encoding, jsonListKey: "users" };
  const table = await readTable(pieces, options);
  return { ...table, rows: await Array.fromAsync(table.rows) };
}

describe("reading delimited text", () => {
  const forms = {
    "UTF-8": CLEAN,
    "UTF-8 with a mark": BOM + CLEAN,
    "UTF-16 with a mark": Buffer.from(BOM + CLEAN, "utf16le"),
    "big-endian UTF-16": Buffer.from(BOM + CLEAN, "utf16le").swap16(),
    "UTF-16 without a mark": Buffer.from(CLEAN, "utf16le"),
    "CP949": bytes("email,name\nddom@a.example,", hex("b1e88c63")),
    "semicolons": CLEAN.replaceAll(",", ";"),
    "tabs": CLEAN.replaceAll(",", "\t"),
    "a sep= line": `sep=^\r\n${CLEAN.replaceAll(",", "^")}`,
    "a title": `Staff, by name; 2026\n\n${CLEAN}`,
    "old Mac line ends": CLEAN.replaceAll("\n", "\r"),
    "empty rows and stray spaces": ' email , name\n,\n\n ddom@a.example\u00a0, " 김똠 " \n , \n',
  };
  for (const [form, file] of Object.entries(forms)) {
    it(`gives the same cells for ${form}, however the bytes arrive`, async () => {
      for (const pieceSize of [1, Infinity]) {
        const { header, rows } = await read(file, { pieceSize });
        expect([header, ...rows].map(({ cells }) => cells))
          .toEqual([["email", "name"], ["ddom@a.example", "김똠"]]);
      }
    });
  }

  it("numbers a row by the line on which it starts", async () => {
    const { rows } = await read('Title\r\n\r\nemail,name\r\n\r\na,"b\r\nc"\r\n,\r\nd,Bob "B" Lee');
    expect(rows).toEqual([
      { line: 5, cells: ["a", "b\r\nc"] },
      { line: 8, cells: ["d", 'Bob "B" Lee'] },
    ]);
  });

  it("finds CP949 that begins far into a file", async () => {
    const { rows } = await read(bytes("name\n", "plain ascii\n".repeat(15_000), hex("b1e88c63")));
    expect(rows.at(-1)).toEqual({ line: 15_002, cells: ["김똠"] });
  });

  it("takes accented UTF-8 for what it is", async () => {
    for (const name of ["José", "Åsa Çelik", "Ольга", "é", "Łódź"]) {
      expect((await read(`name\n${name}`)).rows[0].cells).toEqual([name]);
    }
  });

  const faults = {
    "a damaged byte": [bytes(CLEAN, "b,", hex("ff")), /^line 3: .*not valid UTF-8/],
    "a cut character": [bytes(BOM, CLEAN, hex("eab9")), /^line 3: .*not valid UTF-8/],
    "Latin-1": [Buffer.from("name\nAda\nÅsa", "latin1"), /^line 3: .*not UTF-8, UTF-16 or CP949/],
    "Shift JIS": [bytes("name\n", hex("8e529363")), /^line 2: .*not UTF-8, UTF-16 or CP949/],
    "two readings": [bytes("name\n", hex("c8b2c3b6c8a3")), /^line 2: .*as UTF-8 and as CP949/],
    "an open quote": ['email,name\n\na,"b\nc,d\n', /^line 3: .*not closed/],
    "a quote that swallows a row": ['email,name\na,"b\nc,"d"\n', /^line 2: .*quote/],
    "an endless row": [`name\n${"x".repeat(1_100_000)}`, /^line 2: .*longer than 1 MB/],
    "a flood of empty rows": [`name\n${"\n".repeat(1_200_000)}`, /too many empty rows/],
    "too many columns": [`name\n${"x,".repeat(1001)}`, /^line 2: .*over 1000 columns/],
    "no header": ["a@a.example,Ada\n", /header with an email column/],
    "too many headings": [`name;${"x;".repeat(1000)}\nAda`, /^line 1: .*over 1000 columns/],
    "a row of delimiters": [`name,email\n${",".repeat(2_200_000)}`, /^line 2: .*longer than 1 MB/],
    "GBK": [bytes("name\n", hex("c0eec3f70ac1f5b7bc")), /^line 2: .*Chinese GBK/],
    "a rare name in GBK": [bytes("name\n", hex("b0fcd5fc")), /^line 2: .*may be CP949, GBK/],
    "part of a web page": ["<h1>Staff</h1><table><tr><th>email", /web page/],
    "a web page": ["<html><table><tr><th>email", /web page.*Save As/],
    "JSON that is cut short": ['{"users": [\n{"email": "a"},\n{"email"', /^line 3: .*cut short/],
    "JSON that is not valid": [
      '{"email": "a"}\n{"email": secret}',
      /^line 2: the record is not valid JSON; e/,
    ],
    "JSON that is nested too deeply": [`{"a":${"[".repeat(40)}`, /nested deeper than 32/],
    "no bytes": ["", /is empty/],
    "an old workbook": [hex("d0cf11e0a1b11ae1"), /\.xls file or has a password/],
  };
  for (const [fault, [file, message]] of Object.entries(faults)) {
    it(`refuses a file with ${fault}`, () => expect(read(file)).rejects.toThrow(message));
  }

  it("reads CP949 with hanja", async () => {
    const { rows } = await read(bytes(hex("c0ccb8a7"), "\n", hex("d1d1dac8e2aa0ad7ddd9a5")));
    expect(rows.map(({ cells }) => cells[0])).toEqual(["金珉洙", "李明"]);
  });

  it("joins a header of two rows", async () => {
    const { header, rows } = await read("email,Person,\n,name,desk\na@a.example,Ada,7");
    expect([header.cells, rows.length]).toEqual([["email", "name", "desk"], 1]);
  });

  it("repeats only the start of a long group in its sub-headings", () => {
    const rows = [["email", "g".repeat(30_000)], ["", "name", "desk"]].map((cells, at) => ({
      line: at + 1,
      cells,
    }));
    const rules = { isColumn: (it) => /^(email|name)$/.test(it), isVitalGroup: () => true };
    expect(findHeader(rows, rules).row.cells).toEqual(["email", "name", `${"g".repeat(50)} desk`]);
  });

  it("follows a stated encoding", async () => {
    const { rows } = await read(bytes("name\n", hex("c8b2c3b6c8a3")), { encoding: "cp949" });
    expect(rows[0].cells).toEqual(["황철호"]);
  });
});

describe("reading JSON", () => {
  const users = [{ email: 'a"}]', name: { first: "A" } }, { email: "b", tags: ["x"], users: 1 }];
  const forms = {
    "lines": users.map((user) => JSON.stringify(user)).join("\r\n"),
    "an array": JSON.stringify(users),
    "an object": JSON.stringify({ big: "x".repeat(300), users, after: [{}] }, null, 1),
    "an array of objects with lists": JSON.stringify(users.map((user) => ({ users: [user] }))),
  };
  for (const [form, file] of Object.entries(forms)) {
    it(`gives the same table for ${form}, however the bytes arrive`, async () => {
      for (const pieceSize of [1, Infinity]) {
        const { header, rows } = await read(file, { pieceSize });
        expect([header, ...rows].map(({ cells }) => cells))
          .toEqual([["email", "name.first", "tags", "users"], ['a"}]', "A"], ["b", "", "x", "1"]]);
      }
    });
  }
});

describe("reading a workbook", () => {
  const cellsOf = async (sheet) => {
    const { header, rows } = await read(makeWorkbook({ A: sheet }));
    return [header, ...rows].map(({ cells }) => cells);
  };

  it("shows each cell as the sheet does, but for the grouping and rounding of quantities", async () => {
    const cases = [
      [{ value: 42, format: '"A"0000' }, "A0042"],
      [{ value: 1055550142, format: "[<=999999999]0##-###-####;0##-####-####" }, "010-5555-0142"],
      [{ value: "ada", format: '@"@a.example"' }, "ada@a.example"],
      [{ value: 1001, format: "#,##0_);[Red](#,##0)" }, "1001"],
      [{ value: 1.25, format: "0.0" }, "1.25"],
      [{ value: 45292, format: "d/m/yy" }, "2024-01-01"],
      [{ value: 45292, format: "mmm-yy" }, "Jan-24"],
      [{ value: 7, format: '"unclosed' }, "7"],
      [{ xml: 't="inlineStr"><v>once</v><is><t>once</t></is>' }, "once"],
      [{ xml: 't="str"><f>A1</f><v>result</v>' }, "result"],
      [{ xml: 't="str"><f>""</f><v></v>' }, undefined],
      [{ xml: 't="e"><f>A1</f><v>#SPILL!</v>' }, "#N/A"],
    ];
    const rows = [["email", "name"], ...cases.map(([cell]) => ["x", cell])];
    expect((await cellsOf({ rows })).slice(1).map((cells) => cells[1]))
      .toEqual(cases.map(([, shown]) => shown));
  });

  it("takes 0 for no result in a workbook that was never calculated", async () => {
    const parts = unzipSync(
      makeWorkbook({ A: { rows: [["name"], [{ xml: "><f>B2</f><v>0</v>" }]] } }),
    );
    expect((await read(zipSync(parts))).rows[0].cells).toEqual(["0"]);
    parts["xl/workbook.xml"] = bytes(
      bytes(parts["xl/workbook.xml"]).toString().replace(
        "</sheets>",
        '$&<calcPr fullCalcOnLoad="1"/>',
      ),
    );
    expect((await read(zipSync(parts))).rows[0].formulas).toEqual(new Map([[0, "B2"]]));
  });

  it("marks a row with struck-through text", async () => {
    const rows = [["name"], ["kept"], [{ xml: 's="1"><v>7</v>' }]];
    const fonts = '<fonts><font><strike val="0"/></font><font><strike/></font></fonts>';
    const styles = `<styleSheet>${fonts}<cellXfs><xf/><xf fontId="1"/></cellXfs></styleSheet>`;
    const file = zipSync({
      ...unzipSync(makeWorkbook({ A: { rows } })),
      "xl/styles.xml": bytes(styles),
    });
    expect((await read(file)).rows.map(({ struck }) => struck)).toEqual([undefined, true]);
  });

  it("gives a merged cell to each of its rows, in a header too", async () => {
    const rows = [["Team", "email", "Person"], ["", "", "name", "desk"], ["lab", "a"], ["", "b"], [
      "",
      "c",
    ]];
    expect(await cellsOf({ rows, merges: ["A1:A2", "B1:B2", "C1:D1", "A3:A4"] }))
      .toEqual([["Team", "email", "name", "desk"], ["lab", "a"], ["lab", "b"], ["", "c"]]);
  });

  it("refuses a long cell, and a long text that many rows share", async () => {
    for (const length of [40_000, 1_200_000]) {
      await expect(cellsOf({ rows: [["name"], ["x".repeat(length)]] })).rejects.toThrow("32,767");
    }
    const rows = [["name"], ...Array(500).fill(["x".repeat(30_000)])];
    await expect(cellsOf({ rows })).rejects.toThrow("far more text");
  });

  it("gives the first visible sheet with a header, as it looks", async () => {
    const { sheet, header, rows } = await read(WORKBOOK);
    expect([sheet, header.line]).toEqual(["명단", 3]);
    expect(rows).toMatchObject([
      { line: 4, cells: ["", "ddom@a.example", "김똠", "010-5555-0142", "00123", "2026-03-02"] },
      { line: 6, cells: ["", "ada@a.example", "Ada <Park> & co", "", "821055550142"] },
      {
        line: 7,
        cells: [
          "",
          "big@a.example",
          "two\nlines",
          "+821055550142",
          "1.234567890123457E+19",
          "TRUE",
        ],
      },
    ]);
  });

  it("refuses one that would unpack too large, without unpacking it", async () => {
    const file = Buffer.from(zipSync({ "xl/workbook.xml": new Uint8Array(9) }, { level: 0 }));
    const declaredSize = file.indexOf("PK\x01\x02") + 24;
    file.writeUInt32LE(300 * 2 ** 20, declaredSize);
    await expect(read(file)).rejects.toThrow("unpack to at most 256 MB");
  });

  it("refuses one that is cut short or broken inside, and other archives", async () => {
    const broken = { ...unzipSync(WORKBOOK), "xl/worksheets/sheet3.xml": bytes("<a><b></a>") };
    await expect(read(WORKBOOK.subarray(0, 3000))).rejects.toThrow("damaged");
    await expect(read(zipSync(broken))).rejects.toThrow("damaged");
    await expect(read(zipSync({ "a.csv": bytes(CLEAN) }))).rejects.toThrow("no Excel workbook");
  });
});

describe("writing cells", () => {
  const tricky = fc.constantFrom(..."'\"=+-@ \t\r\n,;01eE.＝\ufeff\0a김", "#N/A");
  const text = fc.oneof(fc.string({ unit: tricky, maxLength: 6 }), fc.string({ unit: "binary" }));

  it("lets no text start a formula", () =>
    fc.assert(
      fc.property(text, (text) => !/^\s*[=+\-@＝]|^\s/.test(escapeCell(text))),
      { seed: 6, numRuns: 3000 },
    ));

  it("leaves ordinary text alone", () => {
    for (const text of ["김하늘", "'t Hart", "a@b.example", "010-5555-0142", "1234", "0"]) {
      expect(escapeCell(text)).toBe(text);
    }
  });

  it("gives any text back", () =>
    fc.assert(
      fc.asyncProperty(fc.array(text, { minLength: 50, maxLength: 50 }), async (texts) => {
        const lines = csvLines([["email", "name"], ...texts.map((text) => ["x", text])]);
        const { rows } = await read(BOM + lines);
        expect(rows.map(({ cells }) => unescapeCell(cells[1]))).toEqual(texts);
      }),
      { seed: 6, numRuns: 200 },
    ));
});
