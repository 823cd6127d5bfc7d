import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Badge } from "@/components/ui/badge.tsx";
import { Button } from "@/components/ui/button.tsx";
import { Card } from "@/components/ui/card.tsx";
import { Dialog } from "@/components/ui/dialog.tsx";
import { Notice } from "@/components/ui/notice.tsx";
import { api } from "@/lib/browser/api.ts";
import { useWrite } from "@/lib/browser/use_write.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { formatDateTime } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { userFieldMessages } from "@/lib/i18n/user_fields.ts";
import { userPageMessages } from "@/lib/i18n/user_page.ts";
import type { UserDetail } from "@/lib/users/write/detail.ts";
import type { IssuedRecovery } from "@/lib/users/write/sessions.ts";
import { ConfirmDialog } from "./confirm_dialog.tsx";
import { Copyable } from "./copyable.tsx";
import { isShared, SharedUserNotice } from "./notices.tsx";

/** Addresses, kinds of credential, and a way back in for a user who has lost theirs. */
export function SignInCard({ locale, user }: { locale: Locale; user: UserDetail }): JSX.Element {
  const t = userPageMessages[locale];
  const none = <span class="muted">{userFieldMessages[locale].none}</span>;
  const [issued, setIssued] = useState<IssuedRecovery | null>(null);
  const { busy, problem, run } = useWrite(locale);
  const [asked, setAsked] = useState<"code" | "link" | null>(null);
  async function issue(method: string): Promise<void> {
    const recovery: IssuedRecovery = await api(`/v1/admin/users/${user.id}/recovery`, {
      method: "POST",
      json: { method },
    });
    setAsked(null);
    setIssued(recovery);
  }
  const close = (): void => setIssued(null);
  const linkLabel = issued?.code ? t.recoveryPage : t.recovery.link;

  // The buttons stay enabled, so that the dialog can give the focus back to one.
  const actions = !user.readOnlyBecause && user.status === "active" &&
    (["code", "link"] as const).map((method) => (
      <Button
        key={method}
        small
        class="with-js"
        onClick={() => isShared(user) ? setAsked(method) : busy || run(() => issue(method))}
      >
        {t.recovery[method]}
      </Button>
    ));
  return (
    <Card title={t.signIn} actions={actions}>
      <div class="stack">
        {problem && <Notice tone="danger">{problem}</Notice>}
        <dl class="facts">
          <dt>{t.addresses}</dt>
          <dd>
            {user.addresses.length === 0 && none}
            {user.addresses.map(({ value, verified, forRecovery }) => (
              <p key={value} class="cluster">
                <span>{value}</span>
                {verified === true && <Badge tone="success">{t.verified}</Badge>}
                {verified === false && <Badge tone="warning">{t.unverified}</Badge>}
                {forRecovery && <Badge>{t.forRecovery}</Badge>}
              </p>
            ))}
          </dd>
          <dt>{t.credentials}</dt>
          <dd>{user.credentials.map((kind) => t.methods[kind] ?? kind).join(", ") || none}</dd>
        </dl>
      </div>
      <ConfirmDialog
        locale={locale}
        open={asked !== null}
        title={t.recovery[asked ?? "code"]}
        confirmLabel={t.issue}
        onConfirm={() => issue(asked!)}
        onClose={() => setAsked(null)}
      >
        <SharedUserNotice {...{ locale, user }} />
      </ConfirmDialog>
      <Dialog
        open={issued !== null}
        title={t.recovery[issued?.code ? "code" : "link"]}
        onClose={close}
        actions={<Button onClick={close}>{commonMessages[locale].close}</Button>}
      >
        {issued && (
          <>
            <p class="muted">{t.recoveryAdvice(formatDateTime(locale, issued.expiresAt))}</p>
            {issued.code && (
              <div class="secret recovery-code">
                <Copyable locale={locale} label={t.recovery.code} text={issued.code} />
              </div>
            )}
            <div class="secret">
              <small class="muted">{linkLabel}</small>
              <Copyable locale={locale} label={linkLabel} text={issued.link} />
            </div>
          </>
        )}
      </Dialog>
    </Card>
  );
}
