import { isUuid } from "@/lib/ory/identity.ts";
import type { Selection } from "@/lib/users/model/selection.ts";
import type { Term } from "@/lib/users/search/match.ts";
import { idColumns, needleColumns, statusColumn } from "./columns.ts";
import type { Index, KeyList } from "./index.ts";
import { scopeName } from "./scopes.ts";

/** Each column costs a pass over a bitmap. A long needle gets more, so that its grams still overlap. */
const COLUMNS_PER_NEEDLE = 10;
/** Further terms narrow little, and are still checked against each candidate's text. */
const MAX_INDEXED_TERMS = 8;

export interface QueryPlan {
  keys: KeyList;
  /** The arguments of `lua/shared/selection.lua`. */
  args: Record<string, unknown>;
}

/** Lists of columns, such that a user who matches the term is in all the columns of some list. */
function branchesOf(term: Term): number[][] {
  const branches = term.needles.map((needle) =>
    needleColumns(needle, Math.max(COLUMNS_PER_NEEDLE, Math.ceil(needle.length / 3)))
  );
  if (isUuid(term.text)) branches.push(idColumns(term.text));
  return [...new Map(branches.map((columns) => [columns.join(), columns])).values()];
}

/** Translates a selection into the bitmaps that narrow it. */
export function planSelection(index: Index, { terms, tenantIds, status }: Selection): QueryPlan {
  const keys = index.keyList();
  const positionsOf = (columns: number[]): number[] =>
    columns.map((column) => keys.add(index.keys.column(column)));

  const all = status === null ? [] : positionsOf([statusColumn(status)]);
  const any: number[][][] = [];
  const longestFirst = terms.toSorted((a, b) => b.text.length - a.text.length);
  for (const branches of longestFirst.slice(0, MAX_INDEXED_TERMS).map(branchesOf)) {
    if (branches.some((columns) => columns.length === 0)) continue;
    if (branches.length === 1) all.push(...positionsOf(branches[0]!));
    else any.push(branches.map(positionsOf));
  }

  const args = {
    all,
    any,
    scratch: keys.add(...index.keys.scratch),
    scope: tenantIds === null ? undefined : keys.add(...index.keys.scope(scopeName(tenantIds))),
    terms: terms.map(({ text, needles }) => ({ needles, id: isUuid(text) ? text : undefined })),
  };
  return { keys, args };
}
