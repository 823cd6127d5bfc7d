import type { JSX, TargetedSubmitEvent } from "preact";
import { useState } from "preact/hooks";
import { Button } from "@/components/ui/button.tsx";
import { Card } from "@/components/ui/card.tsx";
import { SelectField, TextField } from "@/components/ui/field.tsx";
import { COMPARE } from "@/components/ui/icons.ts";
import { PAGE_LIMITS } from "@/lib/comparisons/legacy_table/limits.ts";
import { driftMessages } from "@/lib/i18n/drift.ts";
import { formatNumber } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";

const MEGABYTES = PAGE_LIMITS.uploadBytes / 1024 / 1024;
const FILE = { type: "file", accept: ".csv,.tsv,.txt,.xlsx" } as const;

export function UploadForm(
  { locale, onSubmit }: { locale: Locale; onSubmit(form: FormData): void },
): JSX.Element {
  const t = driftMessages[locale];
  const [isTooLarge, setTooLarge] = useState(false);

  function submit(event: TargetedSubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    const bytes = (form.get("users") as File).size + (form.get("loginIds") as File).size;
    setTooLarge(bytes > PAGE_LIMITS.uploadBytes);
    if (bytes <= PAGE_LIMITS.uploadBytes) onSubmit(form);
  }

  return (
    <Card
      title={t.upload}
      description={t.limits(MEGABYTES, formatNumber(locale, PAGE_LIMITS.users))}
    >
      <form class="dump-form" onSubmit={submit}>
        <TextField
          {...FILE}
          id="dump-users"
          name="users"
          label={t.usersFile}
          hint={t.usersHint}
          error={isTooLarge && t.tooLarge(MEGABYTES)}
          required
        />
        <TextField
          {...FILE}
          id="dump-logins"
          name="loginIds"
          label={t.loginIdsFile}
          hint={t.loginIdsHint}
        />
        <SelectField id="dump-encoding" name="encoding" label={t.encoding}>
          <option value="">{t.detect}</option>
          <option value="utf-8">UTF-8</option>
          <option value="cp949">CP949</option>
          <option value="windows-1252">Windows-1252</option>
        </SelectField>
        <Button type="submit" variant="primary" icon={COMPARE}>{t.compare}</Button>
      </form>
    </Card>
  );
}
