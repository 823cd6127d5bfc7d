import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Avatar } from "@/components/ui/avatar.tsx";
import { LinkButton } from "@/components/ui/button.tsx";
import { PENCIL } from "@/components/ui/icons.ts";
import { Notice } from "@/components/ui/notice.tsx";
import { PageHeader } from "@/components/ui/page_header.tsx";
import { DeleteCard } from "@/components/user_page/delete_card.tsx";
import { AccountCard, ProfileCard, TenantsCard } from "@/components/user_page/fact_cards.tsx";
import { StatusMismatch } from "@/components/user_page/notices.tsx";
import { SessionsCard } from "@/components/user_page/sessions_card.tsx";
import { SignInCard } from "@/components/user_page/sign_in_card.tsx";
import { StatusButton } from "@/components/user_page/status_button.tsx";
import { StatusBadge } from "@/components/users/status_badge.tsx";
import { toast } from "@/lib/browser/toast.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { userFieldMessages } from "@/lib/i18n/user_fields.ts";
import { userNoticeMessages } from "@/lib/i18n/user_notices.ts";
import { userPageMessages } from "@/lib/i18n/user_page.ts";
import { explainWrite, writeMessages } from "@/lib/i18n/write_errors.ts";
import type { UserDetail } from "@/lib/users/write/detail.ts";
import type { FormField } from "@/lib/users/write/form.ts";
import type { SavedUser } from "@/lib/users/write/save_user.ts";
import type { SessionItem } from "@/lib/users/write/sessions.ts";

interface Props {
  locale: Locale;
  user: UserDetail;
  fields: FormField[];
  sessions: SessionItem[];
  tenantsEnabled: boolean;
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

export default function UserPage(
  { locale, fields, tenantsEnabled, requester, ...first }: Props,
): JSX.Element {
  const t = userPageMessages[locale];
  const [user, setUser] = useState(first.user);
  const [sessions, setSessions] = useState(first.sessions);
  const [isDeleted, setDeleted] = useState(false);
  useEffect(() => announceSave(locale), []);

  function acceptStatus(saved: SavedUser): void {
    setUser(saved);
    setSessions([]);
    if (saved.searchable) toast(t.statusChanged);
    else toast(writeMessages[locale].notSearchable, "warning");
  }

  const { id, name, email, status, readOnlyBecause: code } = user;
  const canDisable = !code && id !== requester.id;
  const back = { href: "/admin/users", label: userFieldMessages[locale].users };
  if (isDeleted) {
    return (
      <div>
        <PageHeader title={name || email || id} back={back} />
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

  const title = (
    <span class="user-title">
      <Avatar large id={id} name={name || email} />
      <span>{name || email || id}</span>
      <StatusBadge {...{ locale, status }} />
    </span>
  );
  return (
    <div class="user-page stack">
      <PageHeader title={title} back={back}>
        {canDisable && <StatusButton {...{ locale, user }} onSaved={acceptStatus} />}
        {!code && (
          <LinkButton href={`/admin/users/${id}/edit`} icon={PENCIL} variant="primary">
            {t.edit}
          </LinkButton>
        )}
      </PageHeader>
      {code && (
        <Notice title={t.readOnly}>
          {explainWrite(locale, { status: 403, code, message: "" })}
        </Notice>
      )}
      <StatusMismatch {...{ locale, user }} />
      <div class="user-columns">
        <div class="stack">
          <ProfileCard {...{ locale, fields }} />
          <SignInCard {...{ locale, user }} />
          <SessionsCard
            {...{ locale, user, sessions }}
            ownSessionId={requester.sessionId}
            onChange={setSessions}
          />
        </div>
        <div class="stack">
          {tenantsEnabled && <TenantsCard {...{ locale, user }} />}
          <AccountCard {...{ locale, user }} />
          {canDisable && <DeleteCard {...{ locale, user }} onDeleted={() => setDeleted(true)} />}
        </div>
      </div>
    </div>
  );
}
