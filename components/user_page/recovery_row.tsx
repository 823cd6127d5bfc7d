import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Button } from "@/components/ui/button.tsx";
import { Dialog } from "@/components/ui/dialog.tsx";
import { REFRESH } from "@/components/ui/icons.ts";
import { Notice } from "@/components/ui/notice.tsx";
import { api } from "@/lib/browser/api.ts";
import { useWrite } from "@/lib/browser/use_write.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { formatDateTime } from "@/lib/i18n/format.ts";
import { helpDeskMessages, methodName } from "@/lib/i18n/help_desk.ts";
import type { IssuedRecovery } from "@/lib/users/help_desk/recovery.ts";
import { Copyable } from "./copyable.tsx";
import { isShared, SharedUserNotice } from "./notices.tsx";
import { type ActionProps, Row } from "./parts.tsx";

type Method = "code" | "link";

function Issued(
  { locale, user, recovery: { code, link, expiresAt } }: Omit<ActionProps, "onChanged"> & {
    recovery: IssuedRecovery;
  },
): JSX.Element {
  const t = helpDeskMessages[locale];
  const linkLabel = code ? t.recoveryPage : methodName(locale, "link_recovery");
  return (
    <>
      <p class="muted">{t.recoveryAdvice(formatDateTime(locale, expiresAt))}</p>
      {code && (
        <div class="secret recovery-code">
          <Copyable locale={locale} label={methodName(locale, "code_recovery")} text={code} />
        </div>
      )}
      <div class="secret">
        <small class="muted">{linkLabel}</small>
        <Copyable locale={locale} label={linkLabel} text={link} />
      </div>
      {!!user.signIn?.secondFactors.length && <Notice>{t.recoveryKeepsFactor}</Notice>}
    </>
  );
}

/** Issues a recovery code or link. For a user whom other tenants share, it asks first. */
export function RecoveryRow({ locale, user, onChanged }: ActionProps): JSX.Element {
  const t = { ...commonMessages[locale], ...helpDeskMessages[locale] };
  const [lifetime, setLifetime] = useState("");
  const [method, setMethod] = useState<Method | null>(null);
  const [recovery, setRecovery] = useState<IssuedRecovery | null>(null);
  const { busy, problem, run, reset } = useWrite(locale);
  const isAsking = isShared(user) && !recovery && !problem;

  function issue(method: Method): Promise<void> {
    const json = { method, expiresInSeconds: Number(lifetime) || undefined };
    return run(async () => {
      setRecovery(await api(`/v1/admin/users/${user.id}/recovery`, { method: "POST", json }));
      onChanged();
    });
  }

  function start(method: Method): void {
    // The buttons stay enabled, so that the dialog can give the focus back to one.
    if (busy) return;
    reset();
    setRecovery(null);
    setMethod(method);
    if (!isShared(user)) issue(method);
  }

  const close = (): void => setMethod(null);
  const actions = (
    <>
      <Button onClick={close}>{isAsking ? t.cancel : t.close}</Button>
      {isAsking && (
        <Button variant="primary" busy={busy} onClick={() => issue(method!)}>{t.issue}</Button>
      )}
    </>
  );
  return (
    <Row icon={REFRESH} title={t.recovery} facts={[t.recoveryHint]}>
      <select
        class="input lifetime with-js"
        aria-label={t.lifetime}
        value={lifetime}
        onChange={({ currentTarget }) => setLifetime(currentTarget.value)}
      >
        <option value="">{t.defaultLifetime}</option>
        {Object.entries(t.lifetimes).map(([seconds, label]) => (
          <option key={seconds} value={seconds}>{label}</option>
        ))}
      </select>
      {(["code", "link"] as const).map((method) => (
        <Button
          key={method}
          small
          class="with-js"
          onClick={() => start(method)}
        >
          {methodName(locale, `${method}_recovery`)}
        </Button>
      ))}
      <Dialog
        open={method !== null && (isAsking || !!recovery || !!problem)}
        title={methodName(locale, `${method ?? "code"}_recovery`)}
        onClose={close}
        actions={actions}
      >
        {isAsking && <SharedUserNotice {...{ locale, user }} />}
        {problem && <Notice tone="danger">{problem}</Notice>}
        {recovery && <Issued {...{ locale, user, recovery }} />}
      </Dialog>
    </Row>
  );
}
