import type { ComponentChildren, JSX } from "preact";
import type { Tone } from "@/components/ui/badge.tsx";
import type { Loading } from "@/lib/browser/use_reply.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { helpDeskMessages, methodName, providerName } from "@/lib/i18n/help_desk.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import type { MessageList } from "@/lib/users/help_desk/messages.ts";
import type { UserDetail } from "@/lib/users/write/detail.ts";
import type { SessionList } from "@/lib/users/write/sessions.ts";
import { deliveryTone } from "./mail_card.tsx";
import { Ago } from "./parts.tsx";

interface Props {
  locale: Locale;
  user: UserDetail;
  sessions: Loading<SessionList>;
  messages: Loading<MessageList>;
}

interface Answer {
  value: ComponentChildren;
  note?: ComponentChildren;
  tone?: Tone;
}

function access({ locale, user: { status, signIn } }: Props): Answer {
  const t = helpDeskMessages[locale];
  if (status !== "active") {
    return { value: t.blocked, note: commonMessages[locale].status[status], tone: "danger" };
  }
  if (!signIn) return { value: t.unknown };
  if (signIn.firstFactorCount === 0) {
    return { value: t.noWayIn, note: t.noWayInAdvice, tone: "warning" };
  }
  const ways = [
    signIn.hasPassword && methodName(locale, "password"),
    signIn.passkeys.length > 0 && methodName(locale, "passkey"),
    ...signIn.socialLogins.map(({ provider }) => providerName(provider)),
    signIn.codeAddresses.length > 0 && methodName(locale, "code"),
  ];
  return {
    value: t.canSignIn,
    note: [...new Set(ways)].filter(Boolean).join(", "),
    tone: "success",
  };
}

function secondFactor({ locale, user: { signIn } }: Props): Answer {
  const t = helpDeskMessages[locale];
  if (!signIn) return { value: t.unknown };
  const note = signIn.secondFactors.map((type) => methodName(locale, type)).join(", ");
  return note ? { value: t.on, note, tone: "success" } : { value: t.off };
}

function lastSignIn({ locale, sessions: { value, failure } }: Props): Answer {
  const t = helpDeskMessages[locale];
  if (!value) return { value: failure ? t.unknown : "…" };
  if (!value.lastSignInAt) return { value: t.notOnRecord };
  return {
    value: <Ago locale={locale} time={value.lastSignInAt} />,
    note: t.activeSessions(value.items.length),
  };
}

function lastMail({ locale, messages: { value, failure } }: Props): Answer {
  const t = helpDeskMessages[locale];
  if (!value) return { value: failure ? t.unknown : "…" };
  const [last] = value.items;
  if (!last) return { value: t.notOnRecord };
  return {
    value: t.delivery[last.status] ?? last.status,
    note: <Ago locale={locale} time={last.createdAt} />,
    tone: deliveryTone(last.status),
  };
}

/** Whether the user can sign in, their second factor, and their last sign-in and mail. */
export function Overview(props: Props): JSX.Element {
  const t = helpDeskMessages[props.locale];
  const answers: [string, Answer][] = [
    [t.access, access(props)],
    [t.secondFactor, secondFactor(props)],
  ];
  if (props.user.permissions.includes("inspect")) {
    answers.push([t.lastSignIn, lastSignIn(props)], [t.lastMail, lastMail(props)]);
  }
  return (
    <dl class="card overview">
      {answers.map(([label, { value, note, tone }]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd class={`overview-value${tone ? ` badge-dot tone-${tone}` : ""}`}>{value}</dd>
          <dd class="muted">{note}</dd>
        </div>
      ))}
    </dl>
  );
}
