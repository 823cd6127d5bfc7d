import type { ComponentChildren, JSX } from "preact";
import { Notice } from "@/components/ui/notice.tsx";
import { pointerKeys, readPointer } from "@/lib/base/json.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { userNoticeMessages } from "@/lib/i18n/user_notices.ts";
import type { UserDetail } from "@/lib/users/write/detail.ts";
import type { InvalidTrait } from "@/lib/users/write/errors.ts";

interface Props {
  locale: Locale;
  user: UserDetail;
}

const MAX_SHOWN_LENGTH = 200;

export function StatusMismatch({ locale, user }: Props): JSX.Element | null {
  if (!user.contradictedStatus) return null;
  const t = userNoticeMessages[locale];
  const stored = commonMessages[locale].status[user.contradictedStatus];
  return (
    <Notice tone="warning" title={t.mismatch}>
      {user.status === "active" ? t.canSignIn(stored) : t.cannotSignIn(stored)}
    </Notice>
  );
}

function otherTenants({ tenants, primaryTenant }: UserDetail): string[] {
  return tenants.filter(({ id }) => id !== primaryTenant?.id).map(({ name }) => name);
}

/** Whether the user belongs to a tenant besides their primary one. */
export function isShared(user: UserDetail): boolean {
  return otherTenants(user).length > 0;
}

/** For the confirmation of an action on the whole account. */
export function SharedUserNotice({ locale, user }: Props): JSX.Element | null {
  if (!isShared(user)) return null;
  const t = userNoticeMessages[locale];
  return (
    <Notice tone="warning" title={t.shared}>{t.sharedAdvice(otherTenants(user).join(", "))}</Notice>
  );
}

/** The stored traits for which Kratos refused a write, with the values that removal would lose. */
export function InvalidTraitsNotice(
  { locale, user, traits, actions }: Props & {
    traits: InvalidTrait[];
    actions?: ComponentChildren;
  },
): JSX.Element {
  const t = userNoticeMessages[locale];
  const valueAt = (pointer: string): string => {
    const text = JSON.stringify(readPointer(user.traits, pointer)) ?? "—";
    return text.length > MAX_SHOWN_LENGTH ? `${text.slice(0, MAX_SHOWN_LENGTH)}…` : text;
  };
  return (
    <Notice tone="danger" title={t.invalidTraits} actions={actions}>
      <p>{t.invalidAdvice}</p>
      {traits.map(({ pointer, removable }) => (
        <p key={pointer}>
          <strong>{pointerKeys(pointer).join(".")}</strong>
          {!removable && ` (${t.required})`}: <code>{valueAt(pointer)}</code>
        </p>
      ))}
      {traits.some(({ removable }) => !removable) && <p>{t.editFirst}</p>}
    </Notice>
  );
}
