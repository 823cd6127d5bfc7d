import type { Redis } from "ioredis";
import { inOrder, type Position, rowsAfter } from "@/lib/base/paging/order.ts";
import type { Mapping } from "@/lib/users/model/mapping.ts";
import { isSelected, type PageRequest, searchTextOf } from "@/lib/users/model/selection.ts";
import { sortKey, SORTS } from "@/lib/users/model/sort.ts";
import type { UserSummary } from "@/lib/users/model/summary.ts";

export interface PlainAnswer {
  rows: Position[];
  total: number;
}

/** What the plain function answers to each request, from one pass over every summary. */
export async function readWholeMirror(
  redis: Redis,
  requests: readonly PageRequest[],
  mapping: Mapping,
): Promise<PlainAnswer[]> {
  const answers = requests.map((): PlainAnswer => ({ rows: [], total: 0 }));
  for await (const keys of redis.scanStream({ match: "*identity:mirror:*-*", count: 2000 })) {
    if (keys.length === 0) continue;
    const entries = (await redis.mget(keys)).map((json) => {
      const user: UserSummary = JSON.parse(json!);
      return {
        user,
        text: searchTextOf(user, mapping),
        keys: SORTS.map((sort) => sortKey(user, sort)),
      };
    });
    requests.forEach((request, at) => {
      const answer = answers[at]!;
      const [worst, compare] = [answer.rows[request.limit - 1], inOrder(request.direction)];
      const rows = entries.filter(({ user, text }) => isSelected(user, text, request))
        .map(({ user, keys }) => ({ id: user.id, key: keys[SORTS.indexOf(request.sort)]! }));
      answer.total += rows.length;
      answer.rows = rowsAfter([
        ...answer.rows,
        ...rows.filter((row) => !worst || compare(row, worst) < 0),
      ], request);
    });
  }
  return answers;
}
