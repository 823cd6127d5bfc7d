import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Badge, type Tone } from "@/components/ui/badge.tsx";
import { Card } from "@/components/ui/card.tsx";
import { ConfirmDialog } from "@/components/ui/confirm_dialog.tsx";
import { AT, MAIL, PHONE } from "@/components/ui/icons.ts";
import { api } from "@/lib/browser/api.ts";
import type { Loading } from "@/lib/browser/use_reply.ts";
import { helpDeskMessages } from "@/lib/i18n/help_desk.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import type { MessageItem, MessageList } from "@/lib/users/help_desk/messages.ts";
import { type ActionProps, Ago, Loaded, Row, RowButton } from "./parts.tsx";

/** Older messages are folded away. */
const SHOWN_MESSAGES = 4;

export function deliveryTone(status: string): Tone {
  return status === "sent" ? "success" : status === "abandoned" ? "danger" : "warning";
}

function MessageRows({ locale, items }: { locale: Locale; items: MessageItem[] }): JSX.Element {
  const t = helpDeskMessages[locale];
  return (
    <ul class="rows">
      {items.map(({ id, type, template, recipient, status, sendCount, createdAt }) => (
        <Row
          key={id}
          icon={type === "sms" ? PHONE : MAIL}
          title={t.templates[template] ?? template}
          facts={[
            <Ago key="time" locale={locale} time={createdAt} />,
            recipient,
            sendCount > (status === "sent" ? 1 : 0) && t.attempts(sendCount),
          ]}
        >
          <Badge tone={deliveryTone(status)}>{t.delivery[status] ?? status}</Badge>
        </Row>
      ))}
    </ul>
  );
}

function Messages({ locale, items }: { locale: Locale; items: MessageItem[] }): JSX.Element {
  const t = helpDeskMessages[locale];
  if (!items[0]) return <p class="muted">{t.noMessages}</p>;
  const older = items.slice(SHOWN_MESSAGES);
  return (
    <>
      <MessageRows locale={locale} items={items.slice(0, SHOWN_MESSAGES)} />
      <p class="muted advice">{t.deliveryAdvice[items[0].status]}</p>
      {older.length > 0 && (
        <details>
          <summary>{t.olderMessages(older.length)}</summary>
          <MessageRows locale={locale} items={older} />
        </details>
      )}
    </>
  );
}

/** The user's addresses, and what Kratos has sent to them. Nothing for a user without any. */
export function MailCard(
  { locale, user, messages, onChanged }: ActionProps & { messages: Loading<MessageList> },
): JSX.Element | null {
  const t = helpDeskMessages[locale];
  const [toVerify, setToVerify] = useState<string | null>(null);
  if (user.addresses.length === 0 && !user.signIn?.codeAddresses.length) return null;

  async function verify(): Promise<void> {
    const path = `/v1/admin/users/${user.id}/addresses/verify`;
    onChanged(t.markedVerified, await api(path, { method: "POST", json: { value: toVerify } }));
  }

  const mayInspect = user.permissions.includes("inspect");
  return (
    <Card title={mayInspect ? t.addressesAndMail : t.addresses}>
      <ul class="rows">
        {user.addresses.map(({ value, via, verified, forRecovery }) => (
          <Row
            key={value}
            icon={via === "sms" ? PHONE : AT}
            title={value}
            facts={[forRecovery && t.forRecovery]}
          >
            {verified === true && <Badge tone="success">{t.verified}</Badge>}
            {verified === false && <Badge tone="warning">{t.unverified}</Badge>}
            {verified === false && user.permissions.includes("manage") && (
              <RowButton
                label={t.markVerified}
                about={value}
                onClick={() => setToVerify(value)}
              />
            )}
          </Row>
        ))}
      </ul>
      {mayInspect && (
        <>
          <h3>{t.messages}</h3>
          <Loaded locale={locale} reply={messages}>
            {({ items }) => <Messages {...{ locale, items }} />}
          </Loaded>
        </>
      )}
      <ConfirmDialog
        locale={locale}
        open={toVerify !== null}
        title={t.markVerified}
        confirmLabel={t.markVerified}
        onConfirm={verify}
        onClose={() => setToVerify(null)}
      >
        <p class="muted">{t.verifyAdvice(toVerify ?? "")}</p>
      </ConfirmDialog>
    </Card>
  );
}
