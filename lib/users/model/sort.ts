import type { Direction } from "@/lib/base/paging/order.ts";
import { fold } from "@/lib/users/search/fold.ts";
import { labelOf, type UserSummary } from "./summary.ts";

export const SORTS = ["createdAt", "name", "email"] as const;

export type Sort = typeof SORTS[number];

/** Keys travel in cursors, so text is ordered by this many characters and then by id. */
const MAX_KEY_LENGTH = 256;

export function defaultDirection(sort: Sort): Direction {
  return sort === "createdAt" ? "desc" : "asc";
}

/** The key by which text is sorted. */
export function textKey(text: string): string {
  return fold(text).slice(0, MAX_KEY_LENGTH).toWellFormed();
}

/** Fixed-width seconds and microseconds: Kratos trims zeros, and `Date` keeps only milliseconds. */
export function timeKey(timestamp: string): string {
  const seconds = Math.floor(Date.parse(timestamp) / 1000) - Date.parse("0000-01-01") / 1000;
  if (!(seconds >= 0)) return "";
  const micros = Number(/\.(\d{1,6})/.exec(timestamp)?.[1]?.padEnd(6, "0") ?? 0);
  return seconds.toString(36).padStart(8, "0") + micros.toString(36).padStart(4, "0");
}

/** What a `timeKey` holds. Seconds count from the year 0. */
export function timeOfKey(key: string): { seconds: number; microseconds: number } {
  return {
    seconds: parseInt(key.slice(0, 8), 36) || 0,
    microseconds: parseInt(key.slice(8), 36) || 0,
  };
}

/**
 * Text whose code-point order is the order of users under `sort`. Users without a name or an email
 * come first, in order of label: a space precedes every `textKey`.
 */
export function sortKey(user: UserSummary, sort: Sort): string {
  if (sort === "createdAt") return timeKey(user.createdAt);
  return textKey(user[sort]) || ` ${textKey(labelOf(user))}`;
}
