/** What the text of one cell means: a status, yes or no, a date, a typed trait, or nothing. */
import { clip } from "@/lib/base/clip.ts";
import { AppError } from "@/lib/base/errors.ts";
import { parseJson, typedNumber } from "@/lib/base/json.ts";
import { headingKey } from "@/lib/files/header.ts";
import type { Status } from "@/lib/users/model/summary.ts";
import type { TraitSchema } from "@/lib/users/model/trait_schema.ts";
import { readTexts } from "./lists.ts";

function wordTable<Meaning>(entries: [Meaning, string][]): ReadonlyMap<string, Meaning> {
  return new Map(
    entries.flatMap(([meaning, words]) => words.split(",").map((w) => [headingKey(w), meaning])),
  );
}

const STATUS_WORDS = wordTable<Status>([
  [
    "active",
    "active, enabled, activated, employed, current, 활성, 활성화, 활성화됨, 정상, 재직, 재직중, " +
    "재직자, 근무, 근무중, 복직, 사용, 사용중",
  ],
  [
    "suspended",
    "suspended, inactive, disabled, deactivated, blocked, locked, locked out, banned, 정지, 정지됨, " +
    "비활성, 비활성화, 비활성화됨, 중지, 사용 중지, 사용 정지, 이용 정지, 일시 정지, 미사용, 사용 안 함, " +
    "잠금, 잠김, 차단, 차단됨, 휴면, 정직",
  ],
  [
    "on_leave",
    "on leave, leave, leave of absence, loa, parental leave, maternity leave, sabbatical, 휴직, " +
    "휴직중, 휴직자, 육아 휴직, 육아 휴직중, 병가 휴직, 질병 휴직, 무급 휴직",
  ],
  [
    "archived",
    "archived, terminated, resigned, left, leaver, former, former employee, offboarded, deleted, " +
    "deprovisioned, retired, 보관, 보관됨, 퇴사, 퇴사자, 퇴사함, 퇴사 완료, 퇴직, 퇴직자, 정년 퇴직, " +
    "명예 퇴직, 희망 퇴직, 사직, 해고, 해임, 면직, 계약 만료, 계약 종료, 탈퇴, 삭제, 삭제됨",
  ],
]);

const YES_OR_NO = wordTable([
  [true, "true, t, yes, y, 1, on, o, 예, 네, 참, 여, 유"],
  [false, "false, f, no, n, 0, off, 아니오, 아니요, 거짓, 부, 무"],
]);

/** The status that each kind of yes-or-no column gives, for yes and for no. */
const FLAGS = {
  enabled: ["active", "suspended"],
  employed: ["active", "archived"],
  blocked: ["suspended", "active"],
  blockedUntil: ["suspended", null],
  onLeave: ["on_leave", null],
  archived: ["archived", null],
} as const;

export type StatusField = "status" | keyof typeof FLAGS;

/** Where columns disagree, the first of these that any of them gives holds. */
const STRICTEST_FIRST: readonly Status[] = ["archived", "on_leave", "suspended", "active"];
const PLACEHOLDER =
  /^([-–—ㅡ－]{1,3}|NULL|null|None|NaN|[([<](NULL|null|[Nn]one|없음)[)\]>]|\\N|N\/A|n\/a|N\.A\.|n\.a\.|undefined|없음|해당 ?없음)$/;
/** What programs write for no date. */
const ZERO_DATE = /^(0000-00-00|0001-01-01|1899-12-3\d|1900-01-01|1970-01-01|0{8})/;

/** A row's failure, at one field. */
export function refuse(code: string, field: string, message: string): never {
  throw new AppError(400, code, `${field}: ${message}`, { field });
}

/** Whether a cell, as written, stands for no value. "Null" and "Na" are names. */
export function isPlaceholder(cell: string): boolean {
  return PLACEHOLDER.test(cell);
}

export function isStatusField(field: string | null): field is StatusField {
  return field !== null && (field === "status" || Object.hasOwn(FLAGS, field));
}

/** Like `headingKey`, but a question mark or a sign makes another word. */
function wordKey(text: string): string {
  return /[?!]|^-|^[^\p{L}\p{N}]+$/u.test(text) ? text : headingKey(text);
}

function yesOrNo(text: string): boolean | undefined {
  return YES_OR_NO.get(wordKey(text));
}

/** Whether a date has come; undefined if it is no date, or day and month cannot be told apart. */
function hasCome(text: string): boolean | undefined {
  if (/^infinity$/i.test(text)) return false;
  const now = new Date();
  const [, year, month, day] = /^(\d{4})(?:[-./년] ?(\d\d?)[-./월] ?(\d\d?)(?!\d))/.exec(text) ??
    /^(\d{4})([01]\d)([0-3]\d)$/.exec(text) ?? [];
  if (year) {
    const exact = /\d:\d/.test(text) ? Date.parse(text) : NaN;
    return (exact || Date.UTC(Number(year), Number(month) - 1, Number(day))) <= now.getTime();
  }
  const lastYear = Number(/^\d\d?[-./ ]\w{1,3}[-./ ](\d{4})\b/.exec(text)?.[1] ?? NaN);
  if (Number.isNaN(lastYear) || lastYear === now.getUTCFullYear()) return undefined;
  return lastYear < now.getUTCFullYear();
}

/** Yes or no, or the time at which something happened; undefined for other text. */
export function hasHappened(text: string): boolean | undefined {
  return text === "" || ZERO_DATE.test(text) ? false : yesOrNo(text) ?? hasCome(text);
}

/** Reads status columns, with the meanings that the admin gave to further words. */
export class StatusReader {
  readonly #chosen: ReadonlyMap<string, Status>;

  constructor(chosen: Readonly<Record<string, Status>> = {}) {
    this.#chosen = new Map(Object.entries(chosen).map(([word, it]) => [wordKey(word), it]));
  }

  /** Null if the cell says nothing about the status, and undefined if it is not understood. */
  read(field: StatusField, text: string): Status | null | undefined {
    if (text === "") return null;
    const key = wordKey(text);
    const word = this.#chosen.get(key) ?? STATUS_WORDS.get(key);
    if (word || field === "status") return word;
    const [ifYes, ifNo] = FLAGS[field];
    const answer = yesOrNo(text);
    if (answer !== undefined) return answer ? ifYes : ifNo;
    if (ifYes === "active") return undefined;
    if (ZERO_DATE.test(text)) return null;
    const isPast = hasCome(text);
    if (isPast === undefined) return undefined;
    return isPast === (field === "blockedUntil") ? null : ifYes;
  }

  /** The status that a row's cells give together. @throws {AppError} 400 `invalid_status` */
  combine(cells: readonly [StatusField, string][]): Status | undefined {
    const statuses = cells.map(([field, text]) => {
      const status = this.read(field, text);
      if (status !== undefined) return status;
      const expected = field === "status"
        ? "none of active, suspended, on_leave, archived"
        : "neither yes, no nor a date such as 2026-03-31";
      const advice = "correct it, or say what it means with the statuses parameter";
      return refuse("invalid_status", field, `"${clip(text)}" is ${expected}; ${advice}`);
    });
    return STRICTEST_FIRST.find((status) => statuses.includes(status));
  }
}

function jsonIn(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    return undefined;
  }
}

const MAX_JSON_BRACKETS = 1000;

/**
 * A cell as a value of the first type that the trait allows and the text fits. Text that fits none
 * is passed on, for the schema to refuse. `number` is what a sheet's cell holds behind its format.
 */
export function traitValue(
  schema: TraitSchema,
  pointer: string,
  text: string,
  number?: string,
): unknown {
  const types = schema.types(pointer);
  const choices: unknown[] = schema.at(pointer)?.enum ?? [];
  const choice = choices.find((it) => String(it) === text) ??
    choices.find((it) => String(it).toLowerCase() === text.toLowerCase());
  if (choice !== undefined) return choice;
  const isJson = /^[[{]/.test(text) && text.split(/[[{]/).length <= MAX_JSON_BRACKETS;
  const json = isJson ? jsonIn(text) : undefined;
  if (json !== undefined && types.includes(Array.isArray(json) ? "array" : "object")) return json;
  if (types.length === 0 || types.includes("string")) return text;
  if (types.includes("number") || types.includes("integer")) {
    const value = typedNumber(number ?? text);
    if (value !== null) return value;
  }
  if (types.includes("array")) {
    const isFlat = !schema.types(`${pointer}/0`).includes("array");
    if (isFlat) return readTexts(text).map((item) => traitValue(schema, `${pointer}/0`, item));
  }
  return (types.includes("boolean") ? yesOrNo(text) : undefined) ?? text;
}
