// Whom a bulk action is for: given ids, or the matches of a query.
import { z } from "zod";
import type { Scope } from "@/lib/access/scope.ts";
import type { Services } from "@/lib/app/services.ts";
import { inParallel } from "@/lib/base/batches.ts";
import { AppError } from "@/lib/base/errors.ts";
import { parseInput } from "@/lib/base/parse.ts";
import { isSelected, searchTextOf, type Selection } from "@/lib/users/model/selection.ts";
import { requestOf } from "@/lib/users/read/list.ts";
import { type ListQuery, listQuerySchema } from "@/lib/users/read/list_query.ts";
import { MAX_MATCHES, readMatches } from "@/lib/users/read/matches.ts";
import { WRITES_PER_BATCH } from "./apply_writes.ts";
import { asFailure } from "./errors.ts";
import { type LiveUser, readUser } from "./live_user.ts";

/** Unlike the list, this refuses an unknown name: a misspelt filter would select more users. */
const parameters = z.partialRecord(
  listQuerySchema.in.keyof(),
  z.union([z.string(), z.boolean(), z.number()], "must be a string, a boolean or a number"),
);

export const targetsSchema = z.strictObject({
  ids: z.array(z.string().max(100)).min(1).max(WRITES_PER_BATCH).optional(),
  ifMatches: parameters.optional()
    .describe("With `ids`: leave alone a user who no longer matches these list parameters"),
  query: parameters.optional()
    .describe(`In place of \`ids\`: the list's parameters, with at most ${MAX_MATCHES} matches`),
  expectedTotal: z.int().min(0).optional().describe("With `query`: the exact number of matches"),
});

type TargetFields = z.output<typeof targetsSchema>;

export function checkTargetFields(
  { ids, ifMatches, query, expectedTotal }: TargetFields,
  context: z.RefinementCtx,
): void {
  const refuse = (field: keyof TargetFields, message: string): void =>
    context.addIssue({ code: "custom", path: [field], message });
  if (!ids && !query) refuse("ids", "or query is required");
  if (ids && query) refuse("query", "cannot be given with ids");
  if (query && expectedTotal === undefined) refuse("expectedTotal", "is required with query");
  if (!query && expectedTotal !== undefined) refuse("expectedTotal", "needs query");
  if (!ids && ifMatches) refuse("ifMatches", "needs ids");
}

export interface Targets {
  ids: string[];
  /** What each user must still match when their turn comes. */
  condition: Selection | null;
}

/** As in a URL, an empty value counts as absent. */
function listQueryOf(field: "query" | "ifMatches", given: object): ListQuery {
  const texts = Object.entries(given).filter(([, value]) => value !== "")
    .map(([name, value]) => [name, String(value)]);
  const body = { [field]: Object.fromEntries(texts) };
  const query = parseInput(z.record(z.string(), listQuerySchema), body, "invalid_body")[field]!;
  return { ...query, cursor: undefined };
}

/**
 * Decides which users a run covers. Nobody is added afterwards.
 * @throws {AppError} 409 `total_changed`, 400 `invalid_body`, or what `readMatches` throws.
 */
export async function resolveTargets(
  { sources }: Services,
  scope: Scope,
  { ids, ifMatches, query: given, expectedTotal }: TargetFields,
): Promise<Targets> {
  if (ids) {
    const condition = ifMatches ? requestOf(listQueryOf("ifMatches", ifMatches), scope) : null;
    return { ids: [...new Set(ids)], condition };
  }
  const query = listQueryOf("query", given!);
  const { items, total } = await readMatches(sources, query, scope);
  if (total !== expectedTotal) {
    const message = `the query matches ${total} users, not ${expectedTotal}; nothing was changed`;
    throw new AppError(409, "total_changed", message, { total });
  }
  return { ids: items.map(({ id }) => id), condition: requestOf(query, scope) };
}

/**
 * Checks users against live data, because even a ready mirror can be a sync behind. Gives the error
 * of each who does not match, or cannot be read.
 * @throws {AppError} 503 if Kratos cannot be read.
 */
export async function findMismatches(
  services: Services,
  scope: Scope,
  ids: readonly string[],
  condition: Selection,
): Promise<Map<string, AppError>> {
  const identities = await services.kratos.getMany(ids.map((id) => id.toLowerCase()));
  const schemas = await services.schemas.load(identities);
  function matches({ identity, joined }: LiveUser): boolean {
    const user = schemas.summarize(identity, joined);
    return isSelected(user, searchTextOf(user, services.settings.config), condition);
  }
  // Memberships can only add a match, and cost Keto calls, so they are read for the rest alone.
  const matching = new Set(
    identities.filter((identity) => matches({ identity, joined: [] })).map(({ id }) => id),
  );
  const errors = new Map<string, AppError>();
  await inParallel(ids.filter((id) => !matching.has(id.toLowerCase())), async (id) => {
    const user = await readUser(services, scope, id).catch(asFailure);
    if (user instanceof AppError) errors.set(id, user);
    else if (!matches(user)) {
      const message = "the user no longer matches the query, and was left alone";
      errors.set(id, new AppError(409, "no_longer_matches", message));
    }
  });
  return errors;
}
