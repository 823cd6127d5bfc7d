import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Button } from "@/components/ui/button.tsx";
import { ConfirmDialog } from "@/components/ui/confirm_dialog.tsx";
import { Checkbox, TextField } from "@/components/ui/field.tsx";
import { Notice } from "@/components/ui/notice.tsx";
import { AppError } from "@/lib/base/errors.ts";
import { api } from "@/lib/browser/api.ts";
import { helpDeskMessages } from "@/lib/i18n/help_desk.ts";
import type { FieldProblem } from "@/lib/users/write/errors.ts";
import { SharedUserNotice } from "./notices.tsx";
import type { ActionProps } from "./parts.tsx";

/** 32 characters, none of which looks like another. */
const ALPHABET = "abcdefghijkmnpqrstuvwxyz23456789";
const FIELD_ID = "new-password";

/** 80 random bits, in groups that can be read out over the phone. */
function randomPassword(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => ALPHABET[byte % 32]).join("").match(/.{4}/g)!.join("-");
}

export function PasswordDialog(
  { locale, user, isSelf, open, onChanged, onClose }: ActionProps & {
    isSelf: boolean;
    open: boolean;
    onClose(): void;
  },
): JSX.Element {
  const t = helpDeskMessages[locale];
  const [password, setPassword] = useState("");
  const [isShown, setShown] = useState(false);
  const [error, setError] = useState<string>();

  function change(text: string): void {
    setPassword(text);
    setError(undefined);
  }

  function generate(): void {
    change(randomPassword());
    setShown(true);
  }

  function close(): void {
    change("");
    setShown(false);
    onClose();
  }

  async function save(): Promise<void | false> {
    try {
      const path = `/v1/admin/users/${user.id}/password`;
      onChanged(t.passwordSet, await api(path, { method: "PUT", json: { password } }));
      if (isSelf) location.reload();
    } catch (error) {
      const [problem] =
        (error instanceof AppError && error.details.problems || []) as FieldProblem[];
      if (!problem) throw error;
      setError(t.passwordRules[problem.rule] ?? problem.message);
      document.getElementById(FIELD_ID)?.focus();
      return false;
    }
  }

  return (
    <ConfirmDialog
      {...{ locale, open }}
      title={t.setPassword}
      confirmLabel={t.setPassword}
      disabled={password === ""}
      onConfirm={save}
      onClose={close}
    >
      <p class="muted">{t.passwordAdvice}</p>
      <TextField
        id={FIELD_ID}
        label={t.newPassword}
        hint={t.passwordHint}
        error={error}
        type={isShown ? "text" : "password"}
        autocomplete="new-password"
        autocapitalize="off"
        spellcheck={false}
        value={password}
        onInput={({ currentTarget }) => change(currentTarget.value)}
      />
      <div class="cluster password-tools">
        <Checkbox checked={isShown} onChange={() => setShown(!isShown)}>{t.showPassword}</Checkbox>
        <Button small onClick={generate}>{t.generate}</Button>
      </div>
      {isSelf && <Notice tone="warning">{t.ownPassword}</Notice>}
      <SharedUserNotice {...{ locale, user }} />
    </ConfirmDialog>
  );
}
