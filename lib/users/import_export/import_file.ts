import { clip } from "@/lib/base/clip.ts";
import { AppError } from "@/lib/base/errors.ts";
import { pace } from "@/lib/base/pace.ts";
import { fileError } from "@/lib/files/errors.ts";
import { escapeCell, isRuined, unescapeCell } from "@/lib/files/escape.ts";
import { type FileRow, headingKey } from "@/lib/files/header.ts";
import { readTable, type Table } from "@/lib/files/read.ts";
import { BOM, csvLines } from "@/lib/files/write.ts";
import { isUuid } from "@/lib/ory/identity.ts";
import { holdsHash } from "@/lib/ory/password_hash.ts";
import { isPlaceholder, isStatusField, StatusReader } from "./cell_values.ts";
import type { Columns } from "./columns.ts";
import {
  ColumnSurvey,
  FAILURE_HEADINGS,
  fieldOf,
  type FileLayout,
  findDuplicate,
  isAddress,
  isFailureHeading,
  layOut,
} from "./file_columns.ts";
import { namesSomeoneElse, soundsDisabling, soundsSecret } from "./headings.ts";
import type { FileChoices, FileReport } from "./import_report.ts";
import { type ImportRow, REMOVED, RowReader } from "./import_row.ts";
import { FIREBASE, firebaseCsvHeadings, type FirebaseHashConfig } from "./other_systems.ts";

const EXPECTED = 'an "email" (이메일) or "id" column';
const SAMPLES = 3;
const MAX_UNKNOWN_STATUSES = 40;
/** Enough to tell which Kratos an export came from. */
const MAX_IDS = 1000;

export interface FileOptions extends FileChoices {
  maxRows: number;
  firebase?: FirebaseHashConfig;
}

export interface ImportFile {
  report: FileReport;
  statuses: StatusReader;
  /** The first ids in the file's `id` column. */
  ids: string[];
  /** Whether it is an export of Roster's from before the `baseline` column. */
  isFromFirstRelease: boolean;
  /** Reads the rows again. */
  batches(size: number): AsyncGenerator<ImportRow[]>;
  /** Starts a file that `failedLines` continues, and that can be corrected and imported. */
  failedHeader: string;
  failedLines(failures: readonly { row: FileRow; message: string }[]): string;
}

function describeColumns(
  { columns, system }: FileLayout,
  statuses: StatusReader,
): Pick<FileReport, "source" | "columns" | "unknownColumns" | "unknownStatuses"> {
  const unknownStatuses = columns.flatMap((column) => {
    const field = fieldOf(column);
    if (!isStatusField(field) || column.isSecret) return [];
    return column.values.filter((value) => statuses.read(field, value) === undefined);
  });
  return {
    source: system?.name ?? null,
    columns: columns.map((column) => ({
      heading: column.heading,
      field: fieldOf(column),
      samples: column.isSecret ? null : column.values.slice(0, SAMPLES).map((it) => clip(it, 60)),
      mayDisable: column.mayDisable,
    })),
    unknownColumns: columns.filter((column) => !fieldOf(column)).map(({ heading }) => heading),
    unknownStatuses: [...new Set(unknownStatuses)].slice(0, MAX_UNKNOWN_STATUSES),
  };
}

/** Refuses JSON whose only record is no user, but what should have listed them. */
function checkHoldsUsers({ columns }: FileLayout): void {
  const refuse = (message: string): never => {
    throw fileError("no_header", message);
  };
  if (columns.length === 0) refuse("the JSON holds no users; export it again, with its users");
  if (columns.some((column) => /^(email|loginIds)$/.test(fieldOf(column) ?? ""))) return;
  if (columns.some(({ heading }) => heading === "realm")) {
    refuse(
      "this Keycloak realm lists no users; export it with kc.sh export, not from the admin " +
        "console, and import the files that hold the users",
    );
  }
  const list = columns.find(({ values }) => /^\[\{.*"e-?mail"/i.test(values[0] ?? ""));
  if (list) refuse(`the users are listed under "${list.heading}"; rename that key to "users"`);
}

/** What keeps a file from being imported until the admin makes a choice, if anything does. */
function missingChoice(
  layout: FileLayout,
  known: Columns,
  { firebase }: FileOptions,
  [otherSheet]: readonly string[],
): { code: string; message: string } | null {
  const duplicate = findDuplicate(layout);
  if (duplicate) {
    const [first, second] = duplicate;
    const message = `the columns "${first.heading}" and "${second.heading}" both mean ` +
      `${fieldOf(first)}; keep one, or ignore one with the columns parameter`;
    return { code: "duplicate_column", message };
  }
  const fields = layout.columns.map(fieldOf);
  const schemaIds = fields.includes("schemaId") ? known.schemas.all.map(({ id }) => id) : [];
  const keys = [undefined, ...schemaIds].flatMap((id) => known.keysOfNewUser(id));
  if (!fields.includes("id") && !keys.some((key) => fields.includes(key))) {
    const message =
      `the header needs ${EXPECTED}; rename a column, or choose its field with the columns parameter` +
      (otherSheet ? `, or choose the sheet "${otherSheet}"` : "");
    return { code: "no_header", message };
  }
  const hasFirebaseHashes = layout.system === FIREBASE &&
    layout.columns.some(({ heading, readings: [first], values }) =>
      headingKey(heading) === "passwordhash" && first?.convert && values.length > 0
    );
  if (!hasFirebaseHashes || firebase) return null;
  const message = "Firebase's export lacks the project's password hash parameters; give them as " +
    "X-Firebase-Hash-Config or --firebase-hash-config, or ignore the column passwordHash";
  return { code: "firebase_hash_config_required", message };
}

/** An apostrophe would make a ruined number or a placeholder pass for text that was meant. */
function escapeAgain(cell: string): string {
  return isRuined(cell) || isPlaceholder(cell) ? cell : escapeCell(unescapeCell(cell));
}

/**
 * Reads a file through once, so that a fault anywhere in it refuses it before anything is written.
 * @throws {AppError} 400 or 413 naming the cause and, where there is one, the line. If a choice
 * would fix it, `file` has the report of how the file was read.
 */
export async function openImportFile(
  bytes: readonly Uint8Array[],
  known: Columns,
  options: FileOptions,
): Promise<ImportFile> {
  const { maxRows, encoding, firebase } = options;
  const chosen = options.columns ?? {};
  const open = (sheet?: string): Promise<Table> =>
    readTable(bytes, {
      isColumn: (heading) => Object.hasOwn(chosen, heading) || known.find(heading) !== undefined,
      isData: (cell) => isAddress(cell) || isUuid(cell),
      isVitalGroup: (heading) => soundsDisabling(heading) || soundsSecret(heading),
      isUnrelatedGroup: namesSomeoneElse,
      impliedHeadings: firebaseCsvHeadings,
      expected: EXPECTED,
      jsonListKey: "users",
      encoding,
      sheet,
    });
  const table = await open(options.sheet);
  const { header, sheet } = table;
  // In a sheet no cell can shift, so one beyond the header is just in a column without a heading.
  const overflows = ({ cells }: FileRow): boolean =>
    table.isHeaderImplied
      ? !firebaseCsvHeadings(cells)
      : table.format === "csv" && cells.findLastIndex(Boolean) >= header.cells.length;

  const survey = new ColumnSurvey();
  const idColumn = header.cells.indexOf("id");
  const ids: string[] = [];
  let total = 0;
  for await (const row of table.rows) {
    if (++total > maxRows) {
      throw fileError("file_too_large", `the file has more than ${maxRows} rows; split it`);
    }
    if (overflows(row)) continue;
    survey.add(row.cells);
    if (ids.length < MAX_IDS && isUuid(row.cells[idColumn] ?? "")) ids.push(row.cells[idColumn]!);
  }

  const statuses = new StatusReader(options.statuses);
  const layout = layOut(header.cells, survey, { known, statuses, chosen });
  if (table.format === "json" && total <= 1) checkHoldsUsers(layout);
  const otherSheets = await table.otherSheets();
  const report = { total, sheet, otherSheets, ...describeColumns(layout, statuses) };
  const missing = missingChoice(layout, known, options, otherSheets);
  if (missing) {
    const { line } = header;
    const message = table.format === "json" ? missing.message : `line ${line}: ${missing.message}`;
    throw new AppError(400, missing.code, message, { line, file: report });
  }

  const { line, record, error } = FAILURE_HEADINGS;
  const isFromJson = table.format === "json" || header.cells.includes(record);
  const emptyClears = !isFromJson && !layout.system;
  const secrets = new Set(layout.columns.filter(({ isSecret }) => isSecret).map(({ at }) => at));
  // In a row with too many cells, a secret may have moved to any later column.
  const firstSecret = Math.min(...secrets);
  const reader = new RowReader(layout, { statuses, firebase, emptyClears, overflows, firstSecret });
  const isOriginal = (_: string, at: number): boolean => !isFailureHeading(header.cells[at] ?? "");
  const withoutSecrets = (row: FileRow): string[] => {
    const from = overflows(row) ? firstSecret : Infinity;
    return row.cells.map((cell, at) =>
      cell && (secrets.has(at) || at > from) || holdsHash(cell) ? REMOVED : cell
    );
  };

  return {
    report,
    statuses,
    isFromFirstRelease: layout.isOwnExport &&
      !layout.columns.some(({ heading }) => heading === "baseline"),
    ids,
    async *batches(size): AsyncGenerator<ImportRow[]> {
      const batch: ImportRow[] = [];
      for await (const row of (await open(sheet ?? undefined)).rows) {
        if (batch.push(reader.read(row)) === size) yield batch.splice(0);
        await pace();
      }
      if (batch.length > 0) yield batch;
    },
    failedHeader: BOM +
      csvLines([[isFromJson ? record : line, error, ...header.cells.filter(isOriginal)]]),
    failedLines: (failures) =>
      csvLines(
        failures.map(({ row, message }) => [
          String(row.line),
          message,
          ...withoutSecrets(row).filter(isOriginal),
        ]),
        escapeAgain,
      ),
  };
}
