import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Button } from "@/components/ui/button.tsx";
import { ConfirmDialog } from "@/components/ui/confirm_dialog.tsx";
import { TextField } from "@/components/ui/field.tsx";
import { TRASH } from "@/components/ui/icons.ts";
import { api } from "@/lib/browser/api.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { userPageMessages } from "@/lib/i18n/user_page.ts";
import type { UserDetail } from "@/lib/users/write/detail.ts";
import { SharedUserNotice } from "./notices.tsx";

interface Props {
  locale: Locale;
  user: UserDetail;
  onDeleted(): void;
}

/** Deletes a user once the admin has typed their address, or else their login ID or id. */
export function DeleteCard({ locale, user, onDeleted }: Props): JSX.Element {
  const t = userPageMessages[locale];
  const [typed, setTyped] = useState<string | null>(null);
  const expected = user.email.trim() || user.loginIds[0]?.trim() || user.id;

  async function remove(): Promise<void> {
    await api(`/v1/admin/users/${user.id}`, { method: "DELETE" });
    onDeleted();
  }

  return (
    <section class="card card-header delete-card with-js">
      <div>
        <h2>{t.danger}</h2>
        <p class="muted">{t.dangerAdvice}</p>
      </div>
      <Button small icon={TRASH} onClick={() => setTyped("")}>{t.delete}</Button>
      <ConfirmDialog
        danger
        locale={locale}
        open={typed !== null}
        title={t.deleteTitle(user.name || expected)}
        confirmLabel={t.delete}
        disabled={typed?.trim().toLowerCase() !== expected.toLowerCase()}
        onConfirm={remove}
        onClose={() => setTyped(null)}
      >
        <p class="muted">{t.deleteAdvice}</p>
        <SharedUserNotice {...{ locale, user }} />
        <TextField
          id="delete-confirmation"
          label={t.typeToConfirm(expected)}
          autocomplete="off"
          autocapitalize="off"
          spellcheck={false}
          value={typed ?? ""}
          onInput={({ currentTarget }) => setTyped(currentTarget.value)}
        />
      </ConfirmDialog>
    </section>
  );
}
