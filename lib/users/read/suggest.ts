import { MAX_SEARCH_LENGTH } from "@/lib/base/paging/limits.ts";
import type { Selection, UserSource } from "@/lib/users/model/selection.ts";
import { identifiersOf, type UserSummary } from "@/lib/users/model/summary.ts";
import { parseSearch, type Term } from "@/lib/users/search/match.ts";
import { inOtherLayout, withoutPastedText } from "@/lib/users/search/rewrite.ts";
import { type Correction, FIT, type Spelling, spellingsOf } from "@/lib/users/search/typo.ts";
import type { Suggestion } from "./item.ts";

/** The search for a typo makes at most this many queries, of this many rows each. */
export const MAX_TYPO_QUERIES = 12;
const ROWS_PER_QUERY = 32;
const MAX_TERMS = 4;

/** The newest users who match these terms, within the scope and filters of the search. */
type Find = (terms: readonly Term[], limit: number) => Promise<UserSummary[]>;

/** A guess that the typo is in this term, and begins at a letter in `from` to `to`, exclusive. */
interface Span {
  term: Term;
  spelling: Spelling;
  from: number;
  to: number;
}

interface Candidate extends Correction {
  userIds: Set<string>;
}

function halves(span: Span): Span[] {
  const middle = (span.from + span.to) >> 1;
  return middle === span.from ? [] : [{ ...span, to: middle }, { ...span, from: middle }];
}

function likelierFirst(a: Candidate, b: Candidate): number {
  return b.fit - a.fit || b.userIds.size - a.userIds.size || b.text.length - a.text.length;
}

/**
 * A typo leaves the text before it and after it intact, so the intended user is among those who
 * have both pieces. While the pieces are too common to read all such users (a mail domain, 김), the
 * span between them is halved, which makes them longer. A span that few users fit is settled.
 */
async function correctTypo(terms: readonly Term[], find: Find): Promise<string | null> {
  const asked = new Map<string, Promise<UserSummary[]>>();
  const candidates = new Map<string, Candidate>();

  /** Collects a span's corrections, and gives the spans that remain to be examined. */
  async function examine(span: Span): Promise<Span[]> {
    const { term, spelling, from, to } = span;
    const intact = [...terms.filter((other) => other !== term), ...spelling.intactPieces(from, to)];
    if (intact.length === 0) return halves(span);
    const key = intact.map(({ text }) => text).join(" ");
    if (!asked.has(key)) {
      if (asked.size === MAX_TYPO_QUERIES) return [];
      asked.set(key, find(intact, ROWS_PER_QUERY));
    }
    const users = await asked.get(key)!;
    for (const user of users) {
      for (const { text, fit } of spelling.corrections(user.name, identifiersOf(user))) {
        const search = terms.map((one) => one === term ? text : one.text).join(" ");
        const known = candidates.get(search) ?? { text, fit, userIds: new Set() };
        known.fit = Math.max(known.fit, fit);
        known.userIds.add(user.id);
        candidates.set(search, known);
      }
    }
    return users.length < ROWS_PER_QUERY ? [] : halves(span);
  }

  const wholeTerms = terms.flatMap((term) =>
    spellingsOf(term.text).map((spelling, rank) => ({ term, spelling, rank }))
  );
  for (const group of Map.groupBy(wholeTerms, ({ rank }) => rank).values()) {
    let spans: Span[] = group.map((one) => ({ ...one, from: 0, to: one.spelling.letters.length }));
    while (spans.length > 0 && !candidates.values().some(({ fit }) => fit > FIT.part)) {
      spans = (await Promise.all(spans.map(examine))).flat();
    }
  }
  // The last comparison keeps the choice independent of the order in which replies arrived.
  const ranked = [...candidates].sort(([a, one], [b, other]) =>
    likelierFirst(one, other) || (a < b ? -1 : 1)
  );
  return ranked[0]?.[0] ?? null;
}

/**
 * For a search that finds nobody, one that finds someone in the same selection. It reads only users
 * of that selection, in a fixed order, so every source gives the same answer.
 */
export async function suggest(
  source: UserSource,
  search: string,
  selection: Omit<Selection, "terms">,
): Promise<Suggestion | null> {
  const find: Find = async (terms, limit) => {
    const order = { sort: "createdAt", direction: "desc", after: null } as const;
    return (await source.page({ ...selection, ...order, terms, limit })).map(({ user }) => user);
  };
  const findsSomeone = async (text: string): Promise<boolean> => {
    const terms = parseSearch(text);
    return terms.length > 0 && text.length <= MAX_SEARCH_LENGTH &&
      (await find(terms, 1)).length > 0;
  };

  const bare = withoutPastedText(search);
  if (bare !== search.trim() && await findsSomeone(bare)) return { search: bare, reason: "pasted" };
  for (const text of inOtherLayout(bare)) {
    if (await findsSomeone(text)) return { search: text, reason: "keyboard" };
  }
  const terms = parseSearch(bare);
  const text = terms.length > MAX_TERMS ? null : await correctTypo(terms, find);
  return text !== null && await findsSomeone(text) ? { search: text, reason: "typo" } : null;
}
