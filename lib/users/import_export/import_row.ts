/** Turns a row of any file into cells by field, spelt as Roster's own export would spell them. */
import { AppError } from "@/lib/base/errors.ts";
import { escapeCell, unescapeCell } from "@/lib/files/escape.ts";
import { type FileRow, headingKey } from "@/lib/files/header.ts";
import { holdsHash } from "@/lib/ory/password_hash.ts";
import { asFailure } from "@/lib/users/write/errors.ts";
import { isPlaceholder, isStatusField, refuse, type StatusReader } from "./cell_values.ts";
import type { ColumnField } from "./columns.ts";
import { cellMayDisable, fieldOf, type FileColumn, type FileLayout } from "./file_columns.ts";
import { soundsDisabling } from "./headings.ts";
import type { RowError } from "./import_report.ts";
import type { FirebaseHashConfig, RowContext } from "./other_systems.ts";

/** Stands for a hash or another secret in a file of failed rows. */
export const REMOVED = "(removed)";

/** What a spreadsheet makes of a code such as `1-24` or `3/5`. Login IDs are in lower case. */
const MONTH = "(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)";
const DATE_FROM_CODE = new RegExp(`^(${MONTH}-\\d\\d|\\d\\d?-${MONTH}|\\d\\d?월 \\d\\d?일)$`);
const HOLDS_DATES = /date|month|day|birth|since|period|_at$|At$/i;

export interface ImportCell {
  field: ColumnField;
  /** As written: see `unescapeCell`. */
  cell: string;
  /** In a sheet, the number behind the cell's format. */
  number?: string;
}

export interface ImportRow extends FileRow {
  /** One for each field, but for statuses and social logins, which may have several. */
  values: ImportCell[];
  /** Why the row cannot be read. */
  fault: AppError | null;
  warnings: RowError[];
}

/** The text that a row has for a field; undefined if it has no such cell. */
export function textOf({ values }: ImportRow, field: ColumnField): string | undefined {
  const value = values.find((value) => value.field === field);
  return value && unescapeCell(value.cell);
}

export class RowReader {
  /** A column that fills in for another comes after it. */
  readonly #read: readonly FileColumn[];
  /** Columns such as "active" that hold only yes, so that an empty cell may mean no. */
  readonly #ticks: readonly FileColumn[];
  readonly #positions: ReadonlyMap<string, number>;

  constructor(
    private readonly layout: FileLayout,
    private readonly options: {
      statuses: StatusReader;
      firebase?: FirebaseHashConfig;
      /** Whether an empty cell clears its field. In another system's export it says nothing. */
      emptyClears: boolean;
      overflows(row: FileRow): boolean;
      /** The position of the first secret column. A row that overflows is not read past it. */
      firstSecret: number;
    },
  ) {
    this.#read = layout.columns.filter(fieldOf).sort((a, b) =>
      layout.system ? a.tier - b.tier : a.at - b.at
    );
    this.#ticks = this.#read.filter((column) => {
      const [field, { values }] = [fieldOf(column), column];
      return !layout.system && (field === "enabled" || field === "employed") && values.length > 0 &&
        values.every((value) => options.statuses.read(field, value) === "active");
    });
    this.#positions = new Map(layout.columns.map(({ heading, at }) => [headingKey(heading), at]));
  }

  read(source: FileRow): ImportRow {
    const row: ImportRow = { ...source, values: [], fault: null, warnings: [] };
    const context: RowContext = {
      cell: (key) => this.#text(row, this.#positions.get(key) ?? -1),
      firebase: this.options.firebase,
    };
    const overflows = this.options.overflows(source);
    if (overflows) {
      const message =
        "the row has more cells than the header; put quotes round text with a delimiter";
      row.fault = new AppError(400, "too_many_cells", message);
    }
    for (const column of this.#read) {
      if (overflows && column.at >= this.options.firstSecret) continue;
      try {
        this.#addCells(row, column, context);
      } catch (error) {
        row.fault ??= asFailure(error);
      }
    }
    this.#addWarnings(row, context);
    return row;
  }

  #cell({ cells }: FileRow, at: number): string {
    const cell = cells[at] ?? "";
    return this.layout.hasApostrophes && cell[0] === "'" ? escapeCell(cell.slice(1).trim()) : cell;
  }

  #text(row: FileRow, at: number): string {
    const cell = this.#cell(row, at);
    return isPlaceholder(cell) ? "" : unescapeCell(cell);
  }

  #addCells(row: ImportRow, column: FileColumn, context: RowContext): void {
    const field = fieldOf(column)!;
    if (field === "createdAt") return;
    let cell = this.#cell(row, column.at);
    this.#check(row, column, cell);
    if (!this.layout.isOwnExport && isPlaceholder(cell)) {
      // A database dump writes NULL for every date that has not come.
      const mayHoldDates = isStatusField(field) && !/^(status|enabled|employed)$/.test(field);
      if (!mayHoldDates && !this.layout.system) {
        const message = `${field}: "${cell}" was read as empty`;
        row.warnings.push({ code: "placeholder", message, field });
      }
      cell = "";
    }
    for (const { field, convert } of column.readings) {
      const value = cell && convert ? escapeCell(convert(unescapeCell(cell), context)) : cell;
      if (value === "" && !this.options.emptyClears) continue;
      const isFilled = !isStatusField(field) && field !== "socialLogins" &&
        row.values.some((other) => other.field === field);
      if (!isFilled) row.values.push({ field, cell: value, number: row.numbers?.get(column.at) });
    }
  }

  #check({ formulas }: FileRow, column: FileColumn, cell: string): void {
    const field = fieldOf(column)!;
    const formula = formulas?.get(column.at);
    if (formula !== undefined) {
      const message = `the formula${formula && !column.isSecret ? ` =${formula}` : ""} was saved ` +
        "without its result; open the workbook in a spreadsheet program and save it again";
      refuse("formula_without_value", field, message);
    }
    if (this.layout.isOwnExport && field !== "password_hash") return;
    if (cell === REMOVED) {
      const message = "was left out of this file of failed rows; copy it from the first file";
      refuse("secret_removed", field, message);
    }
    if (field !== "password_hash" && !column.readings[0]!.convert && holdsHash(cell)) {
      refuse("misplaced_hash", field, "holds a password hash; check the row's columns");
    }
    if (DATE_FROM_CODE.test(cell) && !HOLDS_DATES.test(field) && !isStatusField(field)) {
      const message = `${cell} is a date that a spreadsheet made of a code; format the column ` +
        "as text and enter it again, or put an apostrophe before it";
      refuse("ruined_value", field, message);
    }
  }

  #addWarnings(row: ImportRow, context: RowContext): void {
    const warn = (code: string, message: string): void => void row.warnings.push({ code, message });
    if (row.hidden) warn("hidden_row", "the row is hidden in the sheet, and was read all the same");
    if (row.struck) {
      warn("struck_row", "the row has struck-through text, and was read all the same");
    }
    const lost = this.layout.system?.leftBehind?.(context);
    if (lost) warn("not_carried_over", `in ${this.layout.system!.name} the user has ${lost}`);
    const { statuses } = this.options;
    const doubtful = this.layout.columns.find(({ at, heading, mayDisable }) => {
      if (!mayDisable) return false;
      const text = this.#text(row, at);
      return cellMayDisable(text, statuses) ||
        statuses.read("status", text) === undefined && soundsDisabling(heading);
    });
    if (doubtful) {
      const message = `the column "${doubtful.heading}" is ignored, but may say that this user ` +
        "must not sign in; choose its field, or ignore it, with the columns parameter";
      warn("column_may_disable", message);
    }
    const unticked = this.#ticks.find(({ at }) => this.#text(row, at) === "");
    if (unticked) {
      const message = `the column "${unticked.heading}" is empty here, and never says no; if an ` +
        "empty cell means no, write N in it";
      warn("empty_may_disable", message);
    }
  }
}
