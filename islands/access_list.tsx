import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { GiveRoleDialog, type GrantChoices } from "@/components/access/give_role_dialog.tsx";
import { GrantTable, holderName } from "@/components/access/grant_table.tsx";
import { Button, LinkButton } from "@/components/ui/button.tsx";
import { Card } from "@/components/ui/card.tsx";
import { ConfirmDialog } from "@/components/ui/confirm_dialog.tsx";
import { EmptyState } from "@/components/ui/empty_state.tsx";
import { LOCK, PLUS } from "@/components/ui/icons.ts";
import { Notice } from "@/components/ui/notice.tsx";
import { PageHeader } from "@/components/ui/page_header.tsx";
import type { GrantPage, HeldGrant } from "@/lib/access/grants/list.ts";
import { withBasePath } from "@/lib/base/base_path.ts";
import { api } from "@/lib/browser/api.ts";
import { hrefOf, type Params } from "@/lib/browser/params.ts";
import { failureOf } from "@/lib/browser/request.ts";
import { toast } from "@/lib/browser/toast.ts";
import { accessMessages } from "@/lib/i18n/access.ts";
import { formatNumber } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { roleMessages } from "@/lib/i18n/roles.ts";
import { explainWrite } from "@/lib/i18n/write_errors.ts";
import { matches, parseSearch, searchText } from "@/lib/users/search/match.ts";

const GRANTS = "/v1/admin/grants";

interface Props {
  locale: Locale;
  first: GrantPage;
  params: Params;
  /** The name of the user or tenant to which `params` limit the list. */
  onlyFor: string | null;
  choices: GrantChoices;
  requesterId: string;
  /** Why roles cannot be changed here. */
  limitation: "withoutKeto" | "readOnly" | null;
}

export default function AccessList(props: Props): JSX.Element {
  const { locale, params, onlyFor, choices, requesterId, limitation } = props;
  const t = accessMessages[locale];
  const [page, setPage] = useState(props.first);
  const [search, setSearch] = useState("");
  const [isGiving, setGiving] = useState(false);
  const [removing, setRemoving] = useState<HeldGrant | null>(null);
  const count = useRef<HTMLParagraphElement>(null);

  // A removed role takes with it the button to which its dialog would give the focus back.
  useEffect(() => {
    const isLost = document.activeElement === document.body ||
      document.activeElement?.closest("dialog:not([open])");
    if (page !== props.first && !removing && isLost) count.current?.focus({ preventScroll: true });
  }, [page, removing]);

  const roleAndPlace = (
    { role, tenant }: HeldGrant,
  ): string[] => [roleMessages[locale][role], tenant?.name ?? t.everywhere];
  const terms = parseSearch(search);
  const shown = page.items.filter((grant) => {
    const others = [grant.user?.email ?? "", grant.group ?? "", ...roleAndPlace(grant)];
    return matches(
      grant.userId,
      searchText({ name: holderName(grant), others, phoneDigits: [] }),
      terms,
    );
  });

  /** Loads the list again, or with a cursor its next page. */
  async function load(cursor = ""): Promise<void> {
    try {
      const next = await api<GrantPage>(hrefOf(GRANTS, { ...params, cursor }));
      setPage({ ...next, items: cursor ? [...page.items, ...next.items] : next.items });
    } catch (error) {
      toast(explainWrite(locale, failureOf(error)), "danger");
    }
  }

  async function remove({ userId, role, tenantSlug }: HeldGrant): Promise<void> {
    await api(hrefOf(GRANTS, { userId, role, tenantSlug: tenantSlug ?? "" }), { method: "DELETE" });
    // The requester's own menu and scope have changed.
    if (userId === requesterId) return location.assign(withBasePath("/admin/users"));
    toast(t.taken);
    await load();
  }

  return (
    <>
      <PageHeader
        title={t.title}
        description={choices.tenantsEnabled ? `${t.description} ${t.tenantScope}` : t.description}
      >
        {!limitation && (
          <Button
            variant="primary"
            class="with-js"
            icon={PLUS}
            onClick={() => setGiving(true)}
          >
            {t.give}
          </Button>
        )}
      </PageHeader>
      <div class="stack">
        {limitation && <Notice>{t[limitation]}</Notice>}
        {onlyFor && (
          <Notice
            actions={
              <LinkButton small href="/admin/access" aria-current="false">{t.showAll}</LinkButton>
            }
          >
            {t.onlyFor(onlyFor)}
          </Notice>
        )}
        <div class="grant-tools">
          <input
            class="input with-js"
            type="search"
            aria-label={t.find}
            placeholder={t.find}
            onInput={(event) => setSearch(event.currentTarget.value)}
          />
          <p ref={count} class="muted" role="status" tabindex={-1}>
            {t.count(formatNumber(locale, shown.length), formatNumber(locale, page.total))}
          </p>
        </div>
        <Card flush>
          {shown.length > 0
            ? (
              <GrantTable
                {...{ locale, requesterId }}
                grants={shown}
                onRemove={limitation ? null : setRemoving}
              />
            )
            : <EmptyState icon={LOCK} title={page.total > 0 ? t.noMatch : t.empty} />}
        </Card>
        {page.nextCursor && <Button onClick={() => load(page.nextCursor!)}>{t.showMore}</Button>}
        {shown.some(({ group }) => group) && <p class="muted">{t.groupsNote}</p>}
      </div>

      <GiveRoleDialog
        {...{ locale, ...choices }}
        open={isGiving}
        onGiven={() => (toast(t.given), load())}
        onClose={() => setGiving(false)}
      />
      <ConfirmDialog
        danger
        locale={locale}
        open={removing !== null}
        title={t.takeTitle}
        confirmLabel={t.take}
        onConfirm={() => remove(removing!)}
        onClose={() => setRemoving(null)}
      >
        {removing && (
          <strong>{[holderName(removing), ...roleAndPlace(removing)].join(" · ")}</strong>
        )}
        {removing?.userId === requesterId
          ? <Notice tone="warning">{t.takeOwn}</Notice>
          : <p class="muted">{t.takeAdvice}</p>}
      </ConfirmDialog>
    </>
  );
}
