/** Decides which field each column of a file fills: by its heading, its values and the admin's choice. */
import { clip } from "@/lib/base/clip.ts";
import { AppError } from "@/lib/base/errors.ts";
import { unescapeCell } from "@/lib/files/escape.ts";
import { headingKey } from "@/lib/files/header.ts";
import { isUuid } from "@/lib/ory/identity.ts";
import { holdsHash } from "@/lib/ory/password_hash.ts";
import { isPlaceholder, isStatusField, type StatusReader } from "./cell_values.ts";
import type { ColumnField, Columns } from "./columns.ts";
import { mentionsLeaving, soundsDisabling, soundsSecret } from "./headings.ts";
import { type OtherSystem, type Reading, systemOf } from "./other_systems.ts";

/** What a file of failed rows has before the columns of the file that they came from. */
export const FAILURE_HEADINGS = {
  line: "import line",
  /** In place of `line` if they came from JSON, where an empty cell is a key that was left out. */
  record: "import record",
  error: "import error",
};

export function isFailureHeading(heading: string): boolean {
  return Object.values(FAILURE_HEADINGS).includes(heading);
}

const MAX_DISTINCT = 40;
const MAX_VALUE_LENGTH = 200;
const MAX_HEADING_LENGTH = 100;
/** Below every recognised heading, so that such a column only fills in for an empty one. */
const SYSTEM_TIER = 10;
const REGION_CODE = /^([A-Z]{2}|ACT|NSW|QLD|TAS|VIC)$/;
/** What a status may be coded as, but no region is. */
const STATUS_CODE = /^(\d|[a-z]|yes|true|false|off|del)$/i;
const ADDRESS_HEADING = /^(city|country|zip|zipcode|postalcode|postcode|street\w*|address\d?)$/;

export function isAddress(cell: string): boolean {
  return cell.length <= 254 && /^[^\s@,;|]+@[^\s@,;|]+$/.test(cell);
}

/** Whether a cell of an ignored column may say that its user must not sign in. */
export function cellMayDisable(text: string, statuses: StatusReader): boolean {
  const status = statuses.read("status", text);
  return status ? status !== "active" : mentionsLeaving(text);
}

/** The first distinct cells of each column, as written, and one more that mentions leaving. */
export class ColumnSurvey {
  readonly #distinct: Set<string>[] = [];

  add(cells: readonly string[]): void {
    cells.forEach((cell, at) => {
      const seen = this.#distinct[at] ??= new Set();
      if (!cell || seen.size > MAX_DISTINCT) return;
      const start = cell.slice(0, MAX_VALUE_LENGTH);
      if (seen.size < MAX_DISTINCT || mentionsLeaving(start)) seen.add(start);
    });
  }

  get width(): number {
    return this.#distinct.length;
  }

  cells(at: number): string[] {
    return [...this.#distinct[at] ?? []];
  }
}

export interface FileColumn {
  at: number;
  /** Unique in the file: `(column 3)` if there is none, and `name (2)` for a repeated one. */
  heading: string;
  /** Its first distinct values. */
  values: string[];
  /** The fields that it fills; none if it is ignored. */
  readings: Reading[];
  tier: number;
  /** Its values are never shown. */
  isSecret: boolean;
  /** It is ignored, though not by choice, and may say that someone must not sign in. */
  mayDisable: boolean;
}

export interface FileLayout {
  columns: FileColumn[];
  /** Roster wrote the file, so its cells are read as they are. */
  isOwnExport: boolean;
  system: OtherSystem | undefined;
  /** Every text starts with an apostrophe, as in Auth0's CSV. */
  hasApostrophes: boolean;
}

export function fieldOf({ readings }: FileColumn): ColumnField | null {
  return readings[0]?.field ?? null;
}

/** Several columns may say something about the status, or list social logins. */
function isShared(field: ColumnField): boolean {
  return isStatusField(field) || field === "socialLogins";
}

function uniqueHeadings(cells: readonly string[], width: number): string[] {
  const taken = new Set<string>();
  for (let at = 0; at < width; at++) {
    const cell = cells[at] ?? "";
    const heading = cell && !holdsHash(cell)
      ? clip(cell, MAX_HEADING_LENGTH)
      : `(column ${at + 1})`;
    let unique = heading;
    for (let count = 2; taken.has(unique); count++) unique = `${heading} (${count})`;
    taken.add(unique);
  }
  return [...taken];
}

function readAs(column: FileColumn, field: ColumnField | null): void {
  if (field !== fieldOf(column)) column.readings = field ? [{ field }] : [];
}

/** Corrects what headings alone suggest, by the values and by the other columns. */
function checkAgainstValues(columns: FileColumn[], statuses: StatusReader): void {
  const having = (field: ColumnField): FileColumn[] =>
    columns.filter((column) => fieldOf(column) === field);
  const keys = columns.map(({ heading }) => headingKey(heading));

  for (const column of columns) {
    const [field, { values, tier }] = [fieldOf(column), column];
    if (field === null && soundsSecret(column.heading) && values.some(holdsHash)) {
      if (/^(pass(word|wd)?|pwd?|hash|비밀번호|암호)$/.test(headingKey(column.heading))) {
        readAs(column, "password_hash");
      }
    }
    if (!isStatusField(field) || values.length === 0) continue;
    if (values.some((value) => statuses.read(field, value) !== undefined)) continue;
    const isRegion = headingKey(column.heading) === "state" && !values.some((value) =>
      STATUS_CODE.test(value)
    ) && (
      values.every((value) => REGION_CODE.test(value)) ||
      keys.some((key) => ADDRESS_HEADING.test(key)) ||
      columns.some((other) => other !== column && isStatusField(fieldOf(other)))
    );
    const hasUsualStatus = having("status").some((other) => other.tier === 0);
    if (isRegion || tier > 0 && hasUsualStatus) readAs(column, null);
    if (isRegion) column.mayDisable = false;
  }

  const identifiers = [...having("id"), ...having("loginIds")];
  const addresses = identifiers.find(({ values }) => values.length > 0 && values.every(isAddress));
  if (
    addresses && having("email").length === 0 && !having("id").some((id) => id.values.some(isUuid))
  ) {
    readAs(addresses, "email");
  }
  for (const id of having("id")) {
    const isForeign = id.values.length > 0 && !id.values.some(isUuid);
    if (isForeign && having("email").length > 0) readAs(id, null);
  }

  // 성 is also "sex", whose two values are family names as well, and S/N is a serial number.
  const hasWholeNames = having("name").some(({ values }) => values.every((it) => it.length > 2));
  for (const family of having("lastName").filter(({ values }) => values.length > 0)) {
    const isSex = (family.values.length === 2 || hasWholeNames) &&
      family.values.every((it) => /^([남여][성자]?|M|F)$/.test(it));
    if (isSex || family.values.every((it) => /^[A-Z-]*\d+\.?$/.test(it))) readAs(family, null);
  }
  // Beside a family name, "name" and "이름" are the given name, unless each value starts with one.
  const given = having("name").find(({ heading }) => /^(name|이름)/.test(headingKey(heading)));
  const [family] = having("lastName");
  if (!given || !family || having("firstName").length > 0) return;
  const areWhole = given.values.length > 1 && given.values.some((name) => name.length > 2) &&
    given.values.every((name) =>
      /^[가-힣]+$/.test(name) && family.values.some((it) => name.startsWith(it))
    );
  if (!areWhole) readAs(given, "firstName");
}

/** Leaves each field to its best column. Two that are equally good stay, to be refused. */
function dropRivals(columns: FileColumn[]): void {
  const plain = columns.filter((column) => column.tier < SYSTEM_TIER);
  for (const [field, rivals] of Map.groupBy(plain, fieldOf)) {
    if (field === null || isShared(field)) continue;
    const [best, ...others] = rivals.toSorted((a, b) => a.tier - b.tier);
    for (const other of others) {
      if (other.tier > best!.tier || other.tier > 0) readAs(other, null);
    }
  }
}

/** @throws {AppError} 400 `invalid_parameter` for a heading or a field that does not exist. */
function applyChoices(
  columns: FileColumn[],
  chosen: Readonly<Record<string, string | null>>,
  known: Columns,
): void {
  const fault = (problem: string): AppError =>
    new AppError(400, "invalid_parameter", `columns: ${problem}`, { field: "columns" });
  for (const [heading, name] of Object.entries(chosen)) {
    const column = columns.find((column) => column.heading === heading) ??
      columns.find((column) => headingKey(column.heading) === headingKey(heading));
    if (!column) throw fault(`the file has no column "${clip(heading)}"`);
    const field = name === null ? null : known.fields.find((it) => it === name) ?? known.find(name);
    if (field === undefined) {
      throw fault(`"${clip(name!)}" is no field; use ${clip(known.fields.join(", "), 1000)}`);
    }
    readAs(column, field);
    column.mayDisable = false;
    column.tier = -1;
  }
}

export function layOut(
  header: readonly string[],
  survey: ColumnSurvey,
  { known, statuses, chosen = {} }: {
    known: Columns;
    statuses: StatusReader;
    chosen?: Readonly<Record<string, string | null>>;
  },
): FileLayout {
  const isOwnExport = header.includes("id") &&
    (header.includes("baseline") || header.includes("loginIds") && header.includes("createdAt"));
  const addresses = survey.cells(header.findIndex((heading) => known.find(heading) === "email"));
  const hasApostrophes = !isOwnExport && addresses.length > 0 &&
    addresses.every((cell) => /^'\w/.test(cell));

  const columns = uniqueHeadings(header, Math.max(header.length, survey.width))
    .map((heading, at): FileColumn => {
      const values = survey.cells(at).map((cell) => hasApostrophes ? cell.replace(/^'/, "") : cell)
        .filter((cell) => cell && (isOwnExport || !isPlaceholder(cell))).map(unescapeCell);
      const isSecret = soundsSecret(heading) || values.some(holdsHash);
      const mayDisable = values.length > 0 && soundsDisabling(heading) ||
        values.some((value) => cellMayDisable(value, statuses));
      return { at, heading, values, readings: [], tier: 0, isSecret, mayDisable };
    })
    .filter(({ at, heading, values }) =>
      (header[at] || values.length > 0) && !isFailureHeading(heading)
    );

  const system = isOwnExport ? undefined : systemOf(columns);
  for (const column of columns) {
    const written = header[column.at] ?? "";
    const name = system?.nameOf?.(written) ?? written;
    if (system && Object.hasOwn(system.columns, headingKey(name))) {
      const readings = system.columns[headingKey(name)]!;
      Object.assign(column, { readings, tier: SYSTEM_TIER, mayDisable: false });
      continue;
    }
    const { field = null, tier = 0 } = known.recognize(name) ?? {};
    readAs(column, system && field === "id" ? null : field);
    column.tier = tier;
  }
  if (!isOwnExport) checkAgainstValues(columns, statuses);
  // Half a name would replace a whole one.
  const parts = columns.filter((column) => /^(first|last)Name$/.test(fieldOf(column) ?? ""));
  if (!system && new Set(parts.map(fieldOf)).size === 1) parts.forEach((it) => readAs(it, null));

  applyChoices(columns, chosen, known);
  dropRivals(columns);
  for (const column of columns) {
    column.mayDisable &&= fieldOf(column) === null;
    const field = fieldOf(column);
    // Metadata and names that Roster shows anyway are no secret, whatever they are called.
    if (field && known.exported.includes(field)) column.isSecret = column.values.some(holdsHash);
    column.isSecret ||= field === "password_hash";
  }
  return { columns, isOwnExport, system, hasApostrophes };
}

/** Two columns that fill one field, if there are any. */
export function findDuplicate({ columns }: FileLayout): [FileColumn, FileColumn] | null {
  const plain = columns.filter((column) => column.tier < SYSTEM_TIER);
  for (const [field, [first, second]] of Map.groupBy(plain, fieldOf)) {
    if (field !== null && !isShared(field) && second) return [first!, second];
  }
  return null;
}
