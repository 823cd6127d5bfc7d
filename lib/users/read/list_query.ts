import { z } from "zod";
import { flag, oneOf, pagingParams } from "@/lib/base/paging/params.ts";
import { defaultDirection, SORTS } from "@/lib/users/model/sort.ts";
import { STATUSES } from "@/lib/users/model/summary.ts";

/** The parameters of the users list, in the API, the page and the export. */
export const listQuerySchema = z.object({
  ...pagingParams,
  tenantSlug: z.string().max(200, "must be at most 200 characters").optional(),
  includeDescendants: flag.describe("With tenantSlug: add the users of its subtree"),
  status: oneOf(STATUSES).optional(),
  sort: oneOf(SORTS).default("createdAt"),
}).transform((query) => ({ ...query, direction: query.direction ?? defaultDirection(query.sort) }));

export type ListQuery = z.output<typeof listQuerySchema>;
