import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Badge } from "@/components/ui/badge.tsx";
import { Button } from "@/components/ui/button.tsx";
import { Card } from "@/components/ui/card.tsx";
import { ConfirmDialog } from "@/components/ui/confirm_dialog.tsx";
import { MONITOR, PHONE } from "@/components/ui/icons.ts";
import { api } from "@/lib/browser/api.ts";
import { toast } from "@/lib/browser/toast.ts";
import type { Loading } from "@/lib/browser/use_reply.ts";
import { explainThrown } from "@/lib/browser/use_write.ts";
import { helpDeskMessages, methodName } from "@/lib/i18n/help_desk.ts";
import type { SessionItem, SessionList } from "@/lib/users/write/sessions.ts";
import { type ActionProps, Ago, Loaded, Row, RowButton } from "./parts.tsx";

interface Props extends ActionProps {
  sessions: Loading<SessionList>;
  ownSessionId: string;
}

// A user agent names several browsers (Edge's includes Chrome), so the most specific comes first.
const BROWSERS = {
  Edg: "Edge",
  Whale: "Whale",
  Firefox: "Firefox",
  Chrome: "Chrome",
  Safari: "Safari",
};
const SYSTEMS = {
  iPhone: "iPhone",
  iPad: "iPad",
  Android: "Android",
  Windows: "Windows",
  Mac: "macOS",
  Linux: "Linux",
};

function deviceName(userAgent: string): string {
  const names = [BROWSERS, SYSTEMS].map((known) =>
    Object.entries(known).find(([mark]) => userAgent.includes(mark))?.[1]
  );
  return names.filter(Boolean).join(" · ") || userAgent;
}

export function SessionsCard(
  { locale, user, sessions, ownSessionId, onChanged }: Props,
): JSX.Element {
  const t = helpDeskMessages[locale];
  const [confirming, setConfirming] = useState(false);
  const active = sessions.value?.items ?? [];
  const mayEnd = user.permissions.includes("support");

  async function end(sessionId?: string): Promise<void> {
    const path = `/v1/admin/users/${user.id}/sessions${sessionId ? `/${sessionId}` : ""}`;
    await api(path, { method: "DELETE" });
    const ended = sessionId ? [sessionId] : active.map(({ id }) => id);
    if (ended.includes(ownSessionId)) location.reload();
    else onChanged(t.ended);
  }

  function row(session: SessionItem, isActive: boolean): JSX.Element {
    const { id, userAgent, ipAddress, location, authenticatedAt, methods } = session;
    const device = deviceName(userAgent ?? t.unknownDevice);
    return (
      <Row
        key={id}
        data-session-id={isActive ? id : undefined}
        icon={/iPhone|Android/.test(device) ? PHONE : MONITOR}
        title={<span title={userAgent ?? undefined}>{device}</span>}
        facts={[
          <Ago key="time" locale={locale} time={authenticatedAt} />,
          methods.map((method) => methodName(locale, method)).join(" + "),
          ipAddress,
          location,
        ]}
      >
        {id === ownSessionId && <Badge tone="info">{t.thisSession}</Badge>}
        {isActive && mayEnd && (
          <RowButton
            label={t.end}
            about={device}
            onClick={() => end(id).catch((error) => toast(explainThrown(locale, error), "danger"))}
          />
        )}
      </Row>
    );
  }

  // Also offered when the list fails to load, so that a stolen session can still be ended.
  const endAll = mayEnd && (active.length > 0 || sessions.failure) && (
    <Button
      small
      onClick={() => setConfirming(true)}
    >
      {t.endAll}
    </Button>
  );
  return (
    <Card title={t.sessions} actions={endAll}>
      <Loaded locale={locale} reply={sessions}>
        {({ items, past }) => (
          <>
            {items.length === 0
              ? <p class="muted">{t.noSessions}</p>
              : <ul class="rows">{items.map((session) => row(session, true))}</ul>}
            {past.length > 0 && (
              <details>
                <summary>{t.pastSessions(past.length)}</summary>
                <ul class="rows">{past.map((session) => row(session, false))}</ul>
              </details>
            )}
          </>
        )}
      </Loaded>
      <ConfirmDialog
        danger
        locale={locale}
        open={confirming}
        title={t.endAll}
        confirmLabel={t.endAll}
        onConfirm={() => end()}
        onClose={() => setConfirming(false)}
      >
        <p class="muted">{t.endAllAdvice}</p>
      </ConfirmDialog>
    </Card>
  );
}
