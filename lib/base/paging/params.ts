import { z } from "zod";
import { MAX_SEARCH_LENGTH } from "./limits.ts";

const LIMIT = "must be a whole number from 1 to 200";

/** One of a fixed set of words, with an error that lists them. */
export function oneOf<const Words extends readonly [string, ...string[]]>(
  words: Words,
): z.ZodEnum<{ [Word in Words[number]]: Word }> {
  return z.enum(words, `must be one of ${words.join(", ")}`);
}

/** A query parameter that is `true` or `false`, and false when absent. */
export const flag = oneOf(["true", "false"]).default("false").transform((word) => word === "true");

/** The query parameters that every list takes. */
export const pagingParams = {
  limit: z.string().regex(/^\d+$/, LIMIT).default("50").transform(Number)
    .pipe(z.number(LIMIT).min(1, LIMIT).max(200, LIMIT))
    .describe("Rows a page, from 1 to 200"),
  cursor: z.string().optional().describe("`nextCursor` of the previous page of the same query"),
  search: z.string().refine(
    (text) => [...text.normalize("NFC")].length <= MAX_SEARCH_LENGTH,
    `must be at most ${MAX_SEARCH_LENGTH} characters`,
  ).default("").describe("Terms that must all match"),
  direction: oneOf(["asc", "desc"]).optional(),
};
