/** A member of an order is "key \0 id \0 ordinal", so Redis's byte order is the list's order. */
import type { Position } from "@/lib/base/paging/order.ts";

export function positionOf(member: string): Position {
  const [key = "", id = ""] = member.split("\0", 2);
  return { key, id };
}

/** A point in an order just below the member at this position, whatever its ordinal. */
export function justBelow({ key, id }: Position): string {
  return `${key}\0${id}`;
}

/** A point in an order just above the member at this position, whatever its ordinal. */
export function justAbove({ key, id }: Position): string {
  return `${key}\0${id}\x01`;
}
