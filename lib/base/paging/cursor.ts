import { Buffer } from "node:buffer";
import { z } from "zod";
import { digest } from "@/lib/base/digest.ts";
import { AppError } from "@/lib/base/errors.ts";
import type { Position } from "./order.ts";

const contents = z.tuple([z.string(), z.string(), z.string()]);

/** Encodes a position with a digest that ties it to `query`: all that picks and orders rows. */
export function encodeCursor({ key, id }: Position, query: unknown): string {
  return Buffer.from(JSON.stringify([key, id, digest([key, id, query])])).toString("base64url");
}

/** @throws {AppError} 400 `invalid_cursor` if it is damaged or was made for another query. */
export function decodeCursor(cursor: string, query: unknown): Position {
  try {
    const [key, id] = contents.parse(JSON.parse(Buffer.from(cursor, "base64url").toString()));
    if (encodeCursor({ key, id }, query) === cursor) return { key, id };
  } catch {
    // Unreadable and mismatched cursors get the same answer.
  }
  throw new AppError(
    400,
    "invalid_cursor",
    "cursor is damaged or belongs to another search, filter or sort; start again without it",
  );
}
