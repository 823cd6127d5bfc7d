import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { HistoryCard, NoHistoryCard } from "@/components/history/history_card.tsx";
import { Avatar } from "@/components/ui/avatar.tsx";
import { LinkButton } from "@/components/ui/button.tsx";
import { PENCIL } from "@/components/ui/icons.ts";
import { Notice } from "@/components/ui/notice.tsx";
import { PageHeader } from "@/components/ui/page_header.tsx";
import { DeleteCard } from "@/components/user_page/delete_card.tsx";
import {
  AccountCard,
  ProfileCard,
  RolesCard,
  TenantsCard,
} from "@/components/user_page/fact_cards.tsx";
import { MailCard } from "@/components/user_page/mail_card.tsx";
import { MetadataCard } from "@/components/user_page/metadata_card.tsx";
import { StatusMismatch } from "@/components/user_page/notices.tsx";
import { Overview } from "@/components/user_page/overview.tsx";
import { SessionsCard } from "@/components/user_page/sessions_card.tsx";
import { SignInCard } from "@/components/user_page/sign_in_card.tsx";
import { StatusButton } from "@/components/user_page/status_button.tsx";
import { StatusBadge } from "@/components/users/status_badge.tsx";
import { api } from "@/lib/browser/api.ts";
import { toast } from "@/lib/browser/toast.ts";
import { useReply } from "@/lib/browser/use_reply.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { userFieldMessages } from "@/lib/i18n/user_fields.ts";
import { userNoticeMessages } from "@/lib/i18n/user_notices.ts";
import { userPageMessages } from "@/lib/i18n/user_page.ts";
import { explainWrite, writeMessages } from "@/lib/i18n/write_errors.ts";
import type { MessageList } from "@/lib/users/help_desk/messages.ts";
import { labelOf } from "@/lib/users/model/summary.ts";
import type { UserDetail } from "@/lib/users/write/detail.ts";
import type { FormField } from "@/lib/users/write/form.ts";
import type { SavedUser } from "@/lib/users/write/save_user.ts";
import type { SessionList } from "@/lib/users/write/sessions.ts";

interface Props {
  locale: Locale;
  user: UserDetail;
  fields: FormField[];
  tenantsEnabled: boolean;
  historyEnabled: boolean;
  requester: { id: string; sessionId: string };
}

/** After a save, the form redirects here with a URL fragment. Shows its toast once. */
function announceSave(locale: Locale): void {
  const [outcome, warning] = location.hash.slice(1).split(",");
  if (warning === "recovery_outlives_address") {
    toast(userNoticeMessages[locale].recoveryOutlives, "warning");
  }
  if (outcome === "unsearchable") toast(writeMessages[locale].notSearchable, "warning");
  else if (outcome === "created" || outcome === "updated") {
    toast(userPageMessages[locale].saved[outcome]);
  } else return;
  history.replaceState(null, "", location.pathname);
}

/** An action can remove the button that started it. The focus then goes to that button's card. */
function useFocusKeeper(): (event: FocusEvent) => void {
  const card = useRef<HTMLElement | null>(null);
  useEffect(() => {
    if (!card.current || document.activeElement !== document.body) return;
    card.current.tabIndex = -1;
    card.current.focus({ preventScroll: true });
  });
  return ({ target }) => card.current = (target as Element).closest(".card");
}

export default function UserPage(
  { locale, fields, tenantsEnabled, historyEnabled, requester, ...first }: Props,
): JSX.Element {
  const t = userPageMessages[locale];
  const [user, setUser] = useState(first.user);
  const [revision, setRevision] = useState(0);
  const [isDeleted, setDeleted] = useState(false);
  const { id, status, permissions, readOnlyBecause, noSupportBecause } = user;
  const path = `/v1/admin/users/${id}`;
  const mayInspect = permissions.includes("inspect");
  const sessions = useReply<SessionList>(mayInspect ? `${path}/sessions` : null, revision);
  const messages = useReply<MessageList>(mayInspect ? `${path}/messages` : null);
  const keepFocus = useFocusKeeper();
  useEffect(() => announceSave(locale), []);
  useEffect(() => {
    if (isDeleted) document.querySelector<HTMLElement>(".notice [data-back]")?.focus();
  }, [isDeleted]);

  function onChanged(message?: string, receipt?: { searchable: boolean }): void {
    if (receipt?.searchable === false) toast(writeMessages[locale].notSearchable, "warning");
    else if (message) toast(message);
    setRevision((revision) => revision + 1);
    if (receipt) api<UserDetail>(path).then(setUser, () => toast(t.outdated, "warning"));
  }

  function acceptStatus(saved: SavedUser): void {
    setUser(saved);
    onChanged(t.statusChanged, saved);
  }

  const actionProps = { locale, user, onChanged };
  const label = labelOf(user);
  const isSelf = id === requester.id;
  const canDisable = !readOnlyBecause && !isSelf;
  const back = { href: "/admin/users", label: userFieldMessages[locale].users };
  if (isDeleted) {
    return (
      <div>
        <PageHeader title={label} back={back} />
        <Notice
          tone="success"
          actions={
            <LinkButton small href={back.href} data-back aria-current="false">
              {t.backToList}
            </LinkButton>
          }
        >
          <p role="alert">{t.deleted}</p>
        </Notice>
      </div>
    );
  }

  const subtitle = [user.email !== label && user.email, user.primaryTenant?.name]
    .filter(Boolean).join(" · ");
  const title = (
    <span class="user-title">
      <Avatar large id={id} name={label} />
      <span>{label}</span>
      <StatusBadge {...{ locale, status }} />
    </span>
  );
  return (
    <div class="user-page stack" onFocusIn={keepFocus}>
      <PageHeader title={title} description={subtitle} back={back}>
        {canDisable && (
          <StatusButton
            {...{ locale, user }}
            onSaved={acceptStatus}
          />
        )}
        {!readOnlyBecause && (
          <LinkButton href={`/admin/users/${id}/edit`} icon={PENCIL} variant="primary">
            {t.edit}
          </LinkButton>
        )}
      </PageHeader>
      {noSupportBecause && (
        <Notice title={t.readOnly}>
          {noSupportBecause === "role_required"
            ? t.viewerOnly
            : explainWrite(locale, { status: 403, code: noSupportBecause, message: "" })}
        </Notice>
      )}
      <StatusMismatch {...{ locale, user }} />
      <Overview {...{ locale, user, sessions, messages }} />
      <div class="user-columns">
        <div class="stack">
          <SignInCard {...{ ...actionProps, isSelf }} />
          <MailCard {...{ ...actionProps, messages }} />
          {mayInspect && (
            <SessionsCard {...{ ...actionProps, sessions }} ownSessionId={requester.sessionId} />
          )}
          {mayInspect && (historyEnabled
            ? <HistoryCard locale={locale} userId={id} refreshKey={revision} />
            : <NoHistoryCard locale={locale} />)}
        </div>
        <div class="stack">
          <ProfileCard {...{ locale, user, fields }} />
          {tenantsEnabled && <TenantsCard {...{ locale, user }} />}
          <RolesCard {...{ locale, user }} />
          <AccountCard {...{ locale, user }} />
          {permissions.includes("manage_raw") && <MetadataCard {...{ locale, user, revision }} />}
          {canDisable && <DeleteCard {...{ locale, user }} onDeleted={() => setDeleted(true)} />}
        </div>
      </div>
    </div>
  );
}
