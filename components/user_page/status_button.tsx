import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Button } from "@/components/ui/button.tsx";
import { StatusChoice } from "@/components/users/status_choice.tsx";
import { api } from "@/lib/browser/api.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { userPageMessages } from "@/lib/i18n/user_page.ts";
import type { Status } from "@/lib/users/model/summary.ts";
import type { UserDetail } from "@/lib/users/write/detail.ts";
import type { SavedUser } from "@/lib/users/write/save_user.ts";
import { ConfirmDialog } from "./confirm_dialog.tsx";

interface Props {
  locale: Locale;
  user: UserDetail;
  onSaved(user: SavedUser): void;
}

export function StatusButton({ locale, user, onSaved }: Props): JSX.Element {
  const t = userPageMessages[locale];
  const [status, setStatus] = useState<Status | null>(null);

  async function save(): Promise<void> {
    const json = { status, version: user.version };
    onSaved(await api(`/v1/admin/users/${user.id}`, { method: "PATCH", json }));
  }

  return (
    <>
      <Button class="with-js" onClick={() => setStatus(user.status)}>{t.changeStatus}</Button>
      <ConfirmDialog
        locale={locale}
        open={status !== null}
        title={t.changeStatus}
        confirmLabel={t.changeStatus}
        disabled={status === user.status}
        onConfirm={save}
        onClose={() => setStatus(null)}
      >
        <StatusChoice locale={locale} value={status} onChange={setStatus} />
      </ConfirmDialog>
    </>
  );
}
