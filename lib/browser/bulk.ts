import { chunks } from "@/lib/base/batches.ts";
import type { BulkReply, BulkRequest, BulkResult } from "@/lib/users/write/bulk.ts";
import { api } from "./api.ts";
import { acceptReport } from "./mirror.ts";
import { failureOf } from "./request.ts";
import { isUnanswered } from "./use_write.ts";

const USERS_A_REQUEST = 20;

export type BulkAction = BulkRequest["action"];

/** Whether the user was left alone because they no longer match the query that selected them. */
export function wasSkipped({ error }: BulkResult): boolean {
  return error?.code === "no_longer_matches";
}

/** Sends a bulk action in batches, and yields each one's results. Stops at a failed request. */
export async function* bulkSteps(
  { ids: all, ...action }: BulkRequest & { ids: string[] },
): AsyncGenerator<Pick<BulkReply, "results" | "searchable">> {
  for (const ids of chunks(all, USERS_A_REQUEST)) {
    let reply: BulkReply;
    try {
      reply = await api("/v1/admin/users/bulk", { method: "POST", json: { ...action, ids } });
    } catch (thrown) {
      const failure = failureOf(thrown);
      const error = { ...failure, mayBeSaved: isUnanswered(failure) || undefined };
      const results = ids.map((id): BulkResult => ({ id, outcome: "failed", error }));
      return yield { results, searchable: true };
    }
    acceptReport(reply);
    yield reply;
  }
}
