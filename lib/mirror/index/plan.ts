import { isUuid } from "@/lib/ory/identity.ts";
import { chosenValues, type Filters } from "@/lib/users/model/filters.ts";
import type { Selection } from "@/lib/users/model/selection.ts";
import type { Status } from "@/lib/users/model/summary.ts";
import type { Term } from "@/lib/users/search/match.ts";
import { FilterNotIndexed } from "../errors.ts";
import { columnsDecide, idColumns, needleColumns, statusColumn } from "./columns.ts";
import type { Index, KeyList } from "./index.ts";
import { provingColumns } from "./prefix_columns.ts";
import { scopeName } from "./scopes.ts";
import { CREATED_COLUMNS, timeBits, valueColumn } from "./value_columns.ts";

/** Each column costs a pass over a bitmap. A long needle gets more, so that its grams still overlap. */
const COLUMNS_PER_NEEDLE = 10;
/** Further terms narrow little, and are still checked against each candidate's text. */
const MAX_INDEXED_TERMS = 8;
/** More terms than this leave few candidates, and are seldom all prefixes. */
const MAX_PROVED_TERMS = 2;

/** Lists of columns, such that a user who matches the term is in all the columns of some list. */
function branchesOf(term: Term): number[][] {
  const branches = term.needles.map((needle) =>
    needleColumns(needle, Math.max(COLUMNS_PER_NEEDLE, Math.ceil(needle.length / 3)))
  );
  if (isUuid(term.text)) branches.push(idColumns(term.text));
  return [...new Map(branches.map((columns) => [columns.join(), columns])).values()];
}

/** A selection as the bitmaps that narrow it. Its methods throw `FilterNotIndexed`. */
export class QueryPlan {
  readonly keys: KeyList;
  /** The arguments of `lua/shared/selection.lua`. */
  readonly args: Record<string, unknown>;
  /** The scopes that the plan names, by position. */
  readonly scopes = new Map<number, ReadonlySet<string>>();

  constructor(private readonly index: Index, selection: Selection) {
    this.keys = index.keyList();
    const all = this.addFilters(selection.filters ?? {});
    const any: number[][][] = [];
    const terms = selection.terms.toSorted((a, b) => b.text.length - a.text.length);
    for (const branches of terms.slice(0, MAX_INDEXED_TERMS).map(branchesOf)) {
      if (branches.some((columns) => columns.length === 0)) continue;
      if (branches.length === 1) all.push(...this.#addColumns(branches[0]!));
      else any.push(branches.map((columns) => this.#addColumns(columns)));
    }

    const unsettled = terms.filter(({ text }, at) =>
      at >= MAX_INDEXED_TERMS || !columnsDecide(text)
    );
    this.args = {
      all,
      any,
      scratch: this.keys.add(...index.keys.scratch),
      scope: this.addScope(selection.tenantIds),
      created: this.#addCreated(selection),
      terms: unsettled.map(({ text, needles }) => ({
        needles,
        id: isUuid(text) ? text : undefined,
      })),
      proofs: this.#addProofs(unsettled),
    };
  }

  /** The positions of the bitmaps that a user must be in. */
  addFilters(filters: Filters): number[] {
    return this.#addColumns(
      chosenValues(filters).map((one) =>
        one.facet === "status" ? statusColumn(one.value as Status) : valueColumn(one)
      ),
    );
  }

  /** The position of a cached scope; none for everyone. */
  addScope(tenantIds: ReadonlySet<string> | null): number | undefined {
    if (tenantIds === null) return undefined;
    const position = this.keys.add(...this.index.keys.scope(scopeName(tenantIds)));
    this.scopes.set(position, tenantIds);
    return position;
  }

  /** None unless each term can be proved: a user must match them all. */
  #addProofs(terms: readonly Term[]): number[][][] | undefined {
    if (this.index.format < 2 || terms.length > MAX_PROVED_TERMS) return undefined;
    const proofs = terms.map(({ needles }) => needles.flatMap(provingColumns));
    if (proofs.some((lists) => lists.length === 0)) return undefined;
    return proofs.map((lists) => lists.map((columns) => this.#addColumns(columns)));
  }

  #addCreated({ createdFrom, createdTo }: Selection): object | undefined {
    if (createdFrom === undefined && createdTo === undefined) return undefined;
    return {
      slices: this.#addColumns(CREATED_COLUMNS)[0],
      from: createdFrom && timeBits(createdFrom),
      to: createdTo && timeBits(createdTo),
    };
  }

  #addColumns(columns: readonly (number | string)[]): number[] {
    return columns.map((column) => {
      if (typeof column === "string" && this.index.format < 2) throw new FilterNotIndexed();
      return this.keys.add(this.index.keys.column(column));
    });
  }
}
