import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Button } from "@/components/ui/button.tsx";
import { ConfirmDialog } from "@/components/ui/confirm_dialog.tsx";
import { StatusChoice } from "@/components/users/status_choice.tsx";
import { api } from "@/lib/browser/api.ts";
import { invalidTraitsOf, removalOf } from "@/lib/browser/form_refusal.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { userNoticeMessages } from "@/lib/i18n/user_notices.ts";
import { userPageMessages } from "@/lib/i18n/user_page.ts";
import type { Status } from "@/lib/users/model/summary.ts";
import type { UserDetail } from "@/lib/users/write/detail.ts";
import type { InvalidTrait } from "@/lib/users/write/errors.ts";
import type { SavedUser } from "@/lib/users/write/save_user.ts";
import { InvalidTraitsNotice, SharedUserNotice } from "./notices.tsx";

interface Props {
  locale: Locale;
  user: UserDetail;
  onSaved(user: SavedUser): void;
}

export function StatusButton({ locale, user, onSaved }: Props): JSX.Element {
  const t = { ...userPageMessages[locale], ...userNoticeMessages[locale] };
  const [status, setStatus] = useState<Status | null>(null);
  const [invalidTraits, setInvalidTraits] = useState<InvalidTrait[]>([]);
  const removeTraits = removalOf(invalidTraits);
  const removeLabel = status === "suspended" ? t.removeAndSuspend : t.removeAndSave;

  async function save(): Promise<void | false> {
    const json = { status, version: user.version, removeTraits };
    try {
      onSaved(await api(`/v1/admin/users/${user.id}`, { method: "PATCH", json }));
    } catch (error) {
      const blamed = invalidTraitsOf(error);
      if (blamed.length === 0) throw error;
      setInvalidTraits(removeTraits ? [...invalidTraits, ...blamed] : blamed);
      return false;
    }
    // The page's profile still shows the removed traits.
    if (removeTraits) location.reload();
  }

  function close(): void {
    setStatus(null);
    setInvalidTraits([]);
  }

  return (
    <>
      <Button class="with-js" onClick={() => setStatus(user.status)}>{t.changeStatus}</Button>
      <ConfirmDialog
        locale={locale}
        open={status !== null}
        title={t.changeStatus}
        confirmLabel={removeTraits ? removeLabel : t.changeStatus}
        danger={!!removeTraits}
        disabled={status === user.status && !user.contradictedStatus}
        onConfirm={save}
        onClose={close}
      >
        <StatusChoice locale={locale} value={status} onChange={setStatus} />
        {status !== "active" && <SharedUserNotice {...{ locale, user }} />}
        {invalidTraits.length > 0 && (
          <InvalidTraitsNotice {...{ locale, user }} traits={invalidTraits} />
        )}
      </ConfirmDialog>
    </>
  );
}
