import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Badge } from "@/components/ui/badge.tsx";
import { Button } from "@/components/ui/button.tsx";
import { Card } from "@/components/ui/card.tsx";
import { Icon } from "@/components/ui/icon.tsx";
import { MONITOR } from "@/components/ui/icons.ts";
import { Notice } from "@/components/ui/notice.tsx";
import { api } from "@/lib/browser/api.ts";
import { toast } from "@/lib/browser/toast.ts";
import { useWrite } from "@/lib/browser/use_write.ts";
import { formatAgo } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { userPageMessages } from "@/lib/i18n/user_page.ts";
import type { UserDetail } from "@/lib/users/write/detail.ts";
import type { SessionItem } from "@/lib/users/write/sessions.ts";
import { ConfirmDialog } from "./confirm_dialog.tsx";

interface Props {
  locale: Locale;
  user: UserDetail;
  sessions: SessionItem[];
  ownSessionId: string;
  onChange(sessions: SessionItem[]): void;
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
  { locale, user, sessions, ownSessionId, onChange }: Props,
): JSX.Element {
  const t = userPageMessages[locale];
  const [confirming, setConfirming] = useState(false);
  const { busy, problem, run } = useWrite(locale);
  const canEnd = !user.readOnlyBecause && sessions.length > 0;

  async function end(sessionId?: string): Promise<void> {
    const path = `/v1/admin/users/${user.id}/sessions${sessionId ? `/${sessionId}` : ""}`;
    await api(path, { method: "DELETE" });
    const isEnded = ({ id }: SessionItem): boolean => id === (sessionId ?? id);
    if (sessions.filter(isEnded).some(({ id }) => id === ownSessionId)) return location.reload();
    onChange(sessions.filter((session) => !isEnded(session)));
    toast(t.ended);
  }

  return (
    <Card
      title={t.sessions}
      actions={canEnd && (
        <Button small class="with-js" onClick={() => setConfirming(true)}>{t.endAll}</Button>
      )}
    >
      <div class="stack">
        {problem && <Notice tone="danger">{problem}</Notice>}
        {sessions.length === 0 && <p class="muted">{t.noSessions}</p>}
        {sessions.map(({ id, userAgent, ipAddress, location, authenticatedAt, methods }) => {
          const device = deviceName(userAgent ?? t.unknownDevice);
          const how = methods.map((method) => t.methods[method] ?? method);
          const facts = [
            t.signedIn(formatAgo(locale, authenticatedAt)),
            ipAddress,
            location,
            ...how,
          ];
          return (
            <div key={id} class="identity session" data-session-id={id}>
              <Icon path={MONITOR} />
              <div>
                <span title={userAgent ?? undefined}>{device}</span>
                <small>{facts.filter(Boolean).join(" · ")}</small>
              </div>
              {id === ownSessionId && <Badge tone="info">{t.thisSession}</Badge>}
              {canEnd && (
                <Button
                  small
                  class="with-js"
                  disabled={busy}
                  aria-label={t.endOn(device)}
                  onClick={() => run(() => end(id))}
                >
                  {t.end}
                </Button>
              )}
            </div>
          );
        })}
      </div>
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
