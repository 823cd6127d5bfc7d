import { format, getFormatDateInfo, getFormatFromId, isValidFormat } from "numfmt";

/** Excel's own limit. */
const MAX_FORMAT_LENGTH = 255;
const DAY_MS = 86_400_000;
/** Serial numbers up to the year 9999. */
const MAX_DATE = 2_958_466;
const EPOCH_1900 = Date.UTC(1899, 11, 30);
const DAYS_1900_TO_1904 = 1462;

/** Grouping, decimals and alignment only: how a quantity looks, and no part of its value. */
const QUANTITY = /^(General|@|[#,?]*0?(\.[0#?]*)?(E[+-]0+)?)$/i;

/** Shows the values of cells with one number format, as the sheet does. */
export class NumberFormat {
  readonly #kind: "quantity" | "date" | "partial_date" | "mask";
  readonly #masksText: boolean;

  /** A pattern that Excel would not accept counts as General. */
  constructor(private readonly pattern: string, private readonly from1904: boolean) {
    const isValid = pattern.length <= MAX_FORMAT_LENGTH && isValidFormat(pattern);
    const sections = isValid ? pattern.replace(/[_*].|\[[a-z]+\d*\]/gi, "").split(";") : [""];
    const date = isValid ? getFormatDateInfo(pattern) : null;
    if (date && date.type !== "none") {
      this.#kind = date.year && date.month && date.day ? "date" : "partial_date";
    } else {
      this.#kind = QUANTITY.test(sections[0]!.replace(/\\? /g, "")) ? "quantity" : "mask";
    }
    this.#masksText = sections.some((section) => section.includes("@") && section.trim() !== "@");
  }

  static builtIn(id: number): string {
    return getFormatFromId(id) || "General";
  }

  /** A whole date is written in ISO 8601, since its pattern may depend on the reader's region. */
  number(stored: string): string {
    const value = Number(stored);
    if (stored === "" || !Number.isFinite(value)) return stored;
    // Excel keeps 15 digits, so a longer number has lost some, and must not pass for whole.
    if (Math.abs(value) >= 1e15) return value.toExponential().toUpperCase();
    if (this.#kind === "mask") return format(this.pattern, value, { throws: false });
    const days = value + (this.from1904 ? DAYS_1900_TO_1904 : 0);
    if (this.#kind === "quantity" || days < 0 || days >= MAX_DATE) {
      return String(Number(value.toPrecision(15)));
    }
    if (this.#kind === "partial_date") return format(this.pattern, days, { throws: false });
    const time = new Date(EPOCH_1900 + Math.round(days * DAY_MS));
    return time.toISOString().replace("T00:00:00.000Z", "");
  }

  text(stored: string): string {
    const isMasked = this.#masksText && stored !== "" && stored.length <= MAX_FORMAT_LENGTH;
    return isMasked ? format(this.pattern, stored, { throws: false }) : stored;
  }
}
