import { batch, computed, signal } from "@preact/signals";
import { type Chunk, type ListRow, type Mark, slotsOf, withReply } from "./chunks.ts";
import { hrefOf, type Params, queryString } from "./params.ts";
import { type Failure, failureOf, plainApi } from "./request.ts";

export interface Page {
  items: ListRow[];
  nextCursor: string | null;
  total: number;
  suggestion?: { search: string } | null;
  matchedId?: string | null;
}

/** The search whose rows to show in place of this reply's, if there is one. */
export function searchInstead(page: Page): string | null | undefined {
  return page.suggestion?.search ?? page.matchedId;
}

/** What the server rendered. With neither a page nor a failure, the list loads when first asked. */
export interface ListStart<P extends Page> {
  params: Params;
  /** The query that `page` answers, if its search replaces the one in `params`. */
  shownParams?: Params;
  /** With `shownParams`: the reply to `params`. */
  replaced?: P;
  page: P | null;
  failure: Failure | null;
}

export type ItemOf<P extends Page> = P["items"][number];

/** Pages after the first are larger, since nobody is waiting on a keystroke for them. */
const LATER_PAGE_SIZE = 100;

/** A cursor-paged list with at most one request in flight, whose answer alone is accepted. */
export class PagedList<P extends Page> {
  /** The query that was last asked for. */
  readonly params = signal<Params>({});
  /** The query that the rows answer; it trails `params` while `replacing`. */
  readonly shownParams = signal<Params>({});
  /** The reply to the search that was asked for, if it named another that `shownParams` now has. */
  readonly replaced = signal<P | undefined>(undefined);
  readonly replacing = signal(false);
  /** The newest reply, for its totals and the mirror's status. */
  readonly page = signal<P | null>(null);
  readonly failure = signal<Failure | null>(null);
  readonly loading = signal(false);
  readonly chunks = signal<readonly Chunk<ItemOf<P>>[]>([]);
  readonly slots = computed(() => slotsOf(this.chunks.value));
  readonly items = computed(() => this.slots.value.flatMap(({ item }) => item ?? []));
  readonly nextCursor = computed(() => {
    const last = this.chunks.value.at(-1);
    return last && !last.items ? last.cursor : null;
  });
  private request: AbortController | undefined;

  constructor(
    private readonly endpoint: string,
    { params, shownParams, replaced, page, failure }: ListStart<P>,
  ) {
    this.params.value = params;
    this.shownParams.value = shownParams ?? params;
    this.replaced.value = replaced;
    this.page.value = page;
    this.failure.value = failure;
    this.chunks.value = page ? withReply(this.blank(), 0, page) : this.blank();
  }

  /** Starts again from the top. The old rows stay until the new ones arrive. */
  setParams(params: Params): void {
    if (queryString(params) === queryString(this.params.value)) return;
    batch(() => {
      this.params.value = params;
      this.replacing.value = true;
      this.load(this.blank(), 0);
    });
  }

  /** Fetches whatever rows `from` to `to` lack, one request at a time. Call it again after each. */
  need(from: number, to: number): void {
    if (this.loading.value || this.failure.value) return;
    const chunks = this.chunks.value;
    const slots = this.slots.value;
    const first = from > 0 ? slots[Math.min(from, slots.length - 1)]?.chunk ?? 0 : 0;
    const last = slots[to]?.chunk ?? chunks.length;
    const wanted = chunks.findIndex(({ fresh }, index) =>
      !fresh && index >= first && index <= last
    );
    if (wanted >= 0) this.load(chunks, wanted);
  }

  /** Marks every row as outdated without moving any, so that those in view are fetched again. */
  reload(): void {
    if (this.replacing.value) return void this.load(this.blank(), 0);
    this.request?.abort();
    batch(() => {
      this.chunks.value = this.chunks.value.map((chunk) => ({ ...chunk, fresh: false }));
      this.loading.value = false;
      this.failure.value = null;
    });
  }

  /** Restores the length that the list had on an earlier visit, without fetching its rows. */
  restore(marks: readonly Mark[]): void {
    const page = this.page.value;
    if (!page || marks.length === 0) return;
    const chunks = marks.map((mark) => ({ ...mark, items: null, fresh: false }));
    this.chunks.value = withReply<ItemOf<P>>(chunks, 0, page);
  }

  private blank(): Chunk<ItemOf<P>>[] {
    return [{ cursor: this.params.peek().cursor ?? "", size: 0, items: null, fresh: false }];
  }

  private async load(
    chunks: readonly Chunk<ItemOf<P>>[],
    index: number,
    params: Params = (this.replacing.value ? this.params : this.shownParams).value,
    replaced?: P,
  ): Promise<void> {
    this.request?.abort();
    const { signal } = this.request = new AbortController();
    const { cursor, size } = chunks[index]!;
    // A short last chunk gets the full size again, because the list may have grown.
    const isInner = index < chunks.length - 1;
    const limit = params.limit || (index === 0 ? "" : String(isInner && size || LATER_PAGE_SIZE));
    this.loading.value = true;
    this.failure.value = null;

    const href = hrefOf(this.endpoint, { ...params, cursor, limit });
    const outcome = await plainApi<P>(href, { signal })
      .then((page) => ({ page }), (error) => ({ failure: failureOf(error) }));
    if (signal.aborted) return;
    // Only a new query is replaced: after a bulk action, a reload must not show other users.
    const search = this.replacing.value && !replaced && "page" in outcome &&
      searchInstead(outcome.page);
    if (search) return this.load(chunks, index, { ...params, search }, outcome.page);
    batch(() => {
      if ("page" in outcome) {
        this.page.value = outcome.page;
        this.chunks.value = withReply(chunks, index, outcome.page);
      } else {
        this.fail(outcome.failure);
      }
      this.shownParams.value = params;
      if (this.replacing.value) this.replaced.value = replaced;
      this.loading.value = this.replacing.value = false;
    });
  }

  /** Keeps the rows after an outage; clears them after a 4xx or a change of query. */
  private fail(failure: Failure): void {
    this.failure.value = failure;
    if (!this.replacing.value && ![400, 401, 403, 404].includes(failure.status)) return;
    this.page.value = null;
    this.chunks.value = this.blank();
  }
}
