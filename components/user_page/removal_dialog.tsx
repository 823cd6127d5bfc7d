import type { JSX } from "preact";
import { ConfirmDialog } from "@/components/ui/confirm_dialog.tsx";
import { Notice } from "@/components/ui/notice.tsx";
import { api } from "@/lib/browser/api.ts";
import { helpDeskMessages } from "@/lib/i18n/help_desk.ts";
import { SharedUserNotice } from "./notices.tsx";
import type { ActionProps } from "./parts.tsx";

/** A second factor, or with `identifier` a social login. */
export interface Removal {
  type: string;
  name: string;
  identifier?: string;
}

/** Says what a removal leaves the user with, before it is made. */
export function RemovalDialog(
  { locale, user, removal, onChanged, onClose }: ActionProps & {
    removal: Removal | null;
    onClose(): void;
  },
): JSX.Element {
  const t = helpDeskMessages[locale];
  const { type, name = "", identifier } = removal ?? {};
  const { firstFactorCount = 0, codeAddresses = [], secondFactors = [] } = user.signIn ?? {};
  const isLastWayIn = !!identifier && firstFactorCount === 1;
  const leavesOnlyCodes = !!identifier && firstFactorCount === 2 && codeAddresses.length > 0;

  async function remove(): Promise<void> {
    const query = identifier ? `?${new URLSearchParams({ identifier })}` : "";
    const path = `/v1/admin/users/${user.id}/credentials/${type}${query}`;
    onChanged(identifier ? t.unlinked : t.removed, await api(path, { method: "DELETE" }));
  }

  return (
    <ConfirmDialog
      danger
      locale={locale}
      open={removal !== null}
      title={identifier ? t.unlinkTitle(name) : t.removeTitle(name)}
      confirmLabel={identifier ? t.unlink : t.remove}
      disabled={isLastWayIn}
      onConfirm={remove}
      onClose={onClose}
    >
      {isLastWayIn
        ? <Notice tone="warning" title={t.lastWayIn}>{t.lastWayInAdvice}</Notice>
        : <p class="muted">{identifier ? t.unlinkAdvice(identifier) : t.removeAdvice}</p>}
      {leavesOnlyCodes && <Notice tone="warning">{t.leavesOnlyCodes}</Notice>}
      {!identifier && (
        <Notice>{secondFactors.length === 1 ? t.lastSecondFactor : t.otherSecondFactors}</Notice>
      )}
      {!isLastWayIn && <SharedUserNotice {...{ locale, user }} />}
    </ConfirmDialog>
  );
}
