import { Buffer } from "node:buffer";
import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { unzipSync, zipSync } from "fflate";
import { escapeCell, unescapeCell } from "@/lib/files/escape.ts";
import { readTable } from "@/lib/files/read.ts";
import { BOM, csvLines } from "@/lib/files/write.ts";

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
  const table = await readTable(pieces, { isColumn, expected: "an email column", encoding });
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
    "no bytes": ["", /is empty/],
    "an old workbook": [hex("d0cf11e0a1b11ae1"), /\.xls file or has a password/],
  };
  for (const [fault, [file, message]] of Object.entries(faults)) {
    it(`refuses a file with ${fault}`, () => expect(read(file)).rejects.toThrow(message));
  }

  it("follows a stated encoding", async () => {
    const { rows } = await read(bytes("name\n", hex("c8b2c3b6c8a3")), { encoding: "cp949" });
    expect(rows[0].cells).toEqual(["황철호"]);
  });
});

describe("reading a workbook", () => {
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
