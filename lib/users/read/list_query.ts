import { z } from "zod";
import { flag, oneOf, pagingParams } from "@/lib/base/paging/params.ts";
import { defaultDirection, SORTS } from "@/lib/users/model/sort.ts";
import { STATUSES } from "@/lib/users/model/summary.ts";

const TIME = "must be a date such as 2026-03-01, or a time such as 2026-03-01T09:00:00+09:00 " +
  "(in a URL, write + as %2B)";
const time = z.string().refine(
  (text) =>
    z.union([z.iso.date(), z.iso.datetime({ offset: true })]).safeParse(text).success &&
    text >= "0001",
  TIME,
);
const name = z.string().max(200, "must be at most 200 characters");
const yesOrNo = oneOf(["true", "false"]);

/** The parameters of the users list, in the API, the page and the export. */
export const listQuerySchema = z.object({
  ...pagingParams,
  tenantSlug: name.optional(),
  includeDescendants: flag.describe("With tenantSlug: add the users of its subtree"),
  status: oneOf(STATUSES).optional(),
  verified: yesOrNo.optional().describe("Whether Kratos has verified the email, or else the phone"),
  secondFactor: yesOrNo.optional().describe("Whether a second factor is set up"),
  provider: name.optional().describe("A social or SAML provider to which the user is linked"),
  schemaId: name.optional(),
  createdFrom: time.optional().describe("Created at or after this time; a date is 00:00 UTC"),
  createdTo: time.optional().describe("Created before this time; a date is 00:00 UTC"),
  facets: flag.describe("Add the number of matches for each value of each filter"),
  sort: oneOf(SORTS).default("createdAt"),
}).transform((query) => ({ ...query, direction: query.direction ?? defaultDirection(query.sort) }));

export type ListQuery = z.output<typeof listQuerySchema>;

/** The names in a query string that the list does not know, each once. */
export function ignoredParameters(params: URLSearchParams): string[] {
  return [...new Set(params.keys())].filter((key) => !Object.hasOwn(listQuerySchema.in.shape, key));
}
