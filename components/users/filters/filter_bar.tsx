import type { JSX } from "preact";
import { Button, LinkButton } from "@/components/ui/button.tsx";
import { Icon } from "@/components/ui/icon.tsx";
import { CHECK, CLOSE, SETTINGS } from "@/components/ui/icons.ts";
import { hrefOf, type Params } from "@/lib/browser/params.ts";
import type { Failure } from "@/lib/browser/request.ts";
import type { LinkProps, ListPage } from "@/lib/browser/use_list_page.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { filterMessages } from "@/lib/i18n/filters.ts";
import { formatNumber } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { usersMessages } from "@/lib/i18n/users.ts";
import { type Facet, FACETS } from "@/lib/users/model/filters.ts";
import type { UserPage } from "@/lib/users/read/item.ts";
import { CREATED_BOUNDS, CreatedFilter, describeBound } from "./created_filter.tsx";

/** A reply to a query with `facets=true`. */
export type Counts = Pick<UserPage, "facets" | "total" | "totalExact">;

export interface FilterCounts {
  /** Of everyone in the admin's scope. They decide which filters are offered. */
  everyone?: Counts;
  /** Of the current query. */
  current?: Counts;
  failure?: Failure;
}

interface Props extends FilterCounts {
  locale: Locale;
  params: Params;
  open: boolean;
  /** Given in the browser. Without it, every control loads a page. */
  live?: { page: ListPage<UserPage>; isLoading: boolean; onToggle(): void };
}

/** The filters whose value `false` is one click away. */
const SHORTCUTS: readonly Facet[] = ["secondFactor", "verified"];
/** The status has its own control in the toolbar. */
const CHIPS: readonly Facet[] = [...SHORTCUTS, "provider", "schemaId"];

function labelOf(locale: Locale, facet: Facet, value: string): string {
  if (facet === "provider" || facet === "schemaId") return value;
  const labels = facet === "status" ? commonMessages[locale].status : usersMessages[locale][facet];
  return Object.entries(labels).find(([known]) => known === value)?.[1] ?? value;
}

/** False if every user in scope has the same value, so that no choice would narrow the list. */
function narrows({ facets, total }: Counts, facet: Facet): boolean {
  return Object.values(facets?.[facet] ?? {}).some((count) => count > 0 && count < total);
}

function linkTo({ params, live }: Props, changes: Params): Partial<LinkProps> {
  return live?.page.link(changes) ??
    { href: hrefOf("/admin/users", { ...params, cursor: "", ...changes }) };
}

/** A link that chooses a value, or clears it if it is chosen. */
function choice(
  props: Props,
  facet: Facet,
  value: string,
): Partial<LinkProps> & { "aria-current": boolean } {
  const isChosen = props.params[facet] === value;
  return { "aria-current": isChosen, ...linkTo(props, { [facet]: isChosen ? "" : value }) };
}

function countOf({ locale, current }: Props, facet: Facet, value: string): JSX.Element | null {
  if (!current?.facets) return null;
  const counts = current.facets[facet];
  const count = formatNumber(locale, Object.hasOwn(counts, value) ? counts[value]! : 0);
  return (
    <span class="facet-count">
      {current.totalExact ? count : filterMessages[locale].about(count)}
    </span>
  );
}

function Chips(props: Props): JSX.Element {
  const { locale, params, everyone, failure, live } = props;
  const t = filterMessages[locale];
  const isOffered = (facet: Facet): boolean =>
    everyone
      ? narrows(everyone, facet)
      : !live || (!!failure && failure.reason !== "filter_not_indexed");
  return (
    <>
      {CHIPS.map((facet) => {
        const isShortcut = SHORTCUTS.includes(facet);
        const value = params[facet] || (isShortcut && isOffered(facet) ? "false" : "");
        return value && (
          <LinkButton key={facet} small class="toggle" {...choice(props, facet, value)}>
            <span class="truncate">
              {isShortcut ? labelOf(locale, facet, value) : `${t.facets[facet]}: ${value}`}
            </span>
            {params[facet] ? <Icon path={CLOSE} /> : countOf(props, facet, value)}
          </LinkButton>
        );
      })}
      {CREATED_BOUNDS.map((name) =>
        params[name] && (
          <LinkButton
            key={name}
            small
            class="toggle"
            aria-current="true"
            {...linkTo(props, { [name]: "" })}
          >
            <span class="truncate">{t[name](describeBound(locale, params[name], !!live))}</span>
            <Icon path={CLOSE} />
          </LinkButton>
        )
      )}
    </>
  );
}

function Panel(props: Props): JSX.Element {
  const { locale, params, everyone, failure, live } = props;
  const t = filterMessages[locale];
  return (
    <div class="filter-panel">
      {everyone &&
        FACETS.filter((facet) => narrows(everyone, facet)).map((facet) => (
          <div key={facet} class="facet" role="group" aria-label={t.facets[facet]}>
            <strong>{t.facets[facet]}</strong>
            {Object.entries(everyone.facets![facet]).map(([value, inScope]) =>
              (inScope > 0 || params[facet] === value) && (
                <a key={value} {...choice(props, facet, value)}>
                  <Icon path={CHECK} />
                  <span class="truncate">{labelOf(locale, facet, value)}</span>
                  {countOf(props, facet, value)}
                </a>
              )
            )}
          </div>
        ))}
      {failure && (
        <p class="muted" role="status">
          {failure.reason === "filter_not_indexed" ? t.notIndexed : t.noCounts}
        </p>
      )}
      <CreatedFilter locale={locale} params={params} onChange={live?.page.change} />
    </div>
  );
}

/** A chip that clears its filter may go away. The focus then goes to the row's first control. */
function keepFocus({ currentTarget: row, target }: JSX.TargetedMouseEvent<HTMLElement>): void {
  const chip = (target as Element).closest("a");
  requestAnimationFrame(() => chip?.isConnected === false && row.querySelector("button")?.focus());
}

/** The chosen filters and the commonest choices in one row, and every choice in a panel below it. */
export function FilterBar(props: Props): JSX.Element {
  const { locale, open, live } = props;
  const t = filterMessages[locale];
  return (
    <section
      class={live ? undefined : "without-js"}
      aria-label={t.label}
      aria-busy={live?.isLoading}
    >
      <div class="filter-row" onClickCapture={keepFocus}>
        {live
          ? (
            <Button small icon={SETTINGS} aria-expanded={open} onClick={live.onToggle}>
              {t.all}
            </Button>
          )
          : (
            <LinkButton
              small
              icon={SETTINGS}
              aria-current="false"
              aria-expanded={open}
              {...linkTo(props, { facets: open ? "" : "true" })}
            >
              {t.all}
            </LinkButton>
          )}
        <Chips {...props} />
      </div>
      {open && <Panel {...props} />}
    </section>
  );
}
