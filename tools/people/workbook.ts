/** Writes small or large .xlsx files for tests, screenshots and the benchmark. */
import { strToU8, zipSync } from "fflate";

/** Text, a number, a value with a number format, or the attributes and content of a `<c>`. */
export type Cell = string | number | { value: string | number; format: string } | { xml: string };

export interface SheetSpec {
  rows: Cell[][];
  /** Ranges such as `A1:A2`. */
  merges?: string[];
  /** Row numbers, from 1. */
  hidden?: number[];
}

function escapeXml(text: string): string {
  return text.replace(/[&<"]/g, (char) => `&#${char.charCodeAt(0)};`);
}

/** A workbook with shared strings, as Excel writes them. A sheet has at most 26 columns. */
export function makeWorkbook(sheets: Record<string, SheetSpec>): Uint8Array<ArrayBuffer> {
  const strings = new Map<string, number>();
  const formats = new Map([["General", 0]]);
  const indexIn = (table: Map<string, number>, text: string): number =>
    table.get(text) ?? table.set(text, table.size).size - 1;

  function cellXml(cell: Cell, reference: string): string {
    if (cell === "") return "";
    if (typeof cell === "object" && "xml" in cell) return `<c r="${reference}" ${cell.xml}</c>`;
    const { value, format } = typeof cell === "object" ? cell : { value: cell, format: "General" };
    const content = typeof value === "number"
      ? `><v>${value}`
      : ` t="s"><v>${indexIn(strings, value)}`;
    return `<c r="${reference}" s="${indexIn(formats, format)}"${content}</v></c>`;
  }

  function sheetXml({ rows, merges = [], hidden = [] }: SheetSpec): string {
    const data = rows.map((cells, at) => {
      const xml = cells.map((cell, column) =>
        cellXml(cell, `${String.fromCharCode(65 + column)}${at + 1}`)
      );
      return `<row r="${at + 1}"${hidden.includes(at + 1) ? ' hidden="1"' : ""}>${
        xml.join("")
      }</row>`;
    });
    const ranges = merges.map((range) => `<mergeCell ref="${range}"/>`).join("");
    return `<worksheet><sheetData>${
      data.join("")
    }</sheetData><mergeCells>${ranges}</mergeCells></worksheet>`;
  }

  const list = <Item>(items: Iterable<Item>, xml: (item: Item, at: number) => string): string =>
    Array.from(items, xml).join("");
  const parts = Object.fromEntries(
    Object.values(sheets).map((it, at) => [`sheet${at}`, sheetXml(it)]),
  );
  parts.sharedStrings = `<sst>${
    list(strings.keys(), (it) => `<si><t>${escapeXml(it)}</t></si>`)
  }</sst>`;
  const codes = list(
    formats.keys(),
    (it, at) => `<numFmt numFmtId="${164 + at}" formatCode="${escapeXml(it)}"/>`,
  );
  const styles = list(formats, (_, at) => `<xf numFmtId="${164 + at}"/>`);
  parts.styles = `<styleSheet><numFmts>${codes}</numFmts><cellXfs>${styles}</cellXfs></styleSheet>`;
  const links = list(
    Object.keys(parts),
    (it) => `<Relationship Id="${it}" Type="/${it}" Target="${it}.xml"/>`,
  );
  const names = list(
    Object.keys(sheets),
    (it, at) => `<sheet name="${escapeXml(it)}" r:id="sheet${at}"/>`,
  );
  parts.workbook = `<workbook><sheets>${names}</sheets></workbook>`;
  return zipSync({
    "xl/_rels/workbook.xml.rels": strToU8(`<Relationships>${links}</Relationships>`),
    ...Object.fromEntries(
      Object.entries(parts).map(([name, xml]) => [`xl/${name}.xml`, strToU8(xml)]),
    ),
  }) as Uint8Array<ArrayBuffer>;
}
