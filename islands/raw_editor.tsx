import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { Button, LinkButton } from "@/components/ui/button.tsx";
import { Card } from "@/components/ui/card.tsx";
import { controlProps, Field, SelectField, TextField } from "@/components/ui/field.tsx";
import { Notice } from "@/components/ui/notice.tsx";
import { AppError } from "@/lib/base/errors.ts";
import { api } from "@/lib/browser/api.ts";
import { openSavedUser, useUnsaved } from "@/lib/browser/leave_form.ts";
import {
  changedFields,
  JSON_FIELDS,
  rawChanges,
  type RawErrors,
  rawErrorsOf,
  type RawTexts,
  rawTexts,
} from "@/lib/browser/raw_form.ts";
import { failureOf } from "@/lib/browser/request.ts";
import { useSubmit } from "@/lib/browser/use_write.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { rawMessages } from "@/lib/i18n/raw_identity.ts";
import { userFormMessages } from "@/lib/i18n/user_form.ts";
import type { RawField, RawIdentity, RawSaved } from "@/lib/users/help_desk/raw_identity.ts";

interface Props {
  locale: Locale;
  userId: string;
  version: string;
  stored: RawTexts;
  schemaIds: string[];
  hasExternalIds: boolean;
}

/** What the admin must agree to before a save is sent again with `resend`. */
interface Question {
  title: string;
  body: JSX.Element;
  resend: { version: string; confirmIdentifiers?: true };
}

const [MIN_ROWS, MAX_ROWS] = [3, 24];

function conflictQuestion(locale: Locale, opened: RawTexts, latest: RawIdentity): Question {
  const t = { ...userFormMessages[locale], ...rawMessages[locale] };
  const theirs = rawTexts(latest);
  const body = (
    <>
      <p>{t.conflictReplaces} {t.theirValues}</p>
      {changedFields(opened, theirs).map((field) => (
        <pre key={field} class="raw-json">{`${t.fields[field]}: ${theirs[field] || "null"}`}</pre>
      ))}
    </>
  );
  return { title: t.conflict, body, resend: { version: latest.version } };
}

function identifierQuestion(locale: Locale, version: string, { details }: AppError): Question {
  const t = rawMessages[locale];
  const { lost, remaining } = details as Record<"lost" | "remaining", string[]>;
  // A value in both lists is lost for some sign-in methods only.
  const gone = lost.filter((value) => !remaining.includes(value)).join(", ");
  const narrowed = lost.filter((value) => remaining.includes(value)).join(", ");
  const sentences = [
    gone && t.lost(gone),
    narrowed && t.narrowed(narrowed),
    remaining.length > 0 ? t.remaining(remaining.join(", ")) : t.noneRemaining,
  ];
  const body = <p>{sentences.filter(Boolean).join(" ")}</p>;
  return { title: t.identifiersChange, body, resend: { version, confirmIdentifiers: true } };
}

/** Edits an identity as Kratos stores it. A refused save leaves everything as it was typed. */
export default function RawEditor(
  { locale, userId, version, stored, schemaIds, hasExternalIds }: Props,
): JSX.Element {
  const t = { ...commonMessages[locale], ...userFormMessages[locale], ...rawMessages[locale] };
  const [typed, setTyped] = useState(stored);
  const [errors, setErrors] = useState<RawErrors>({});
  const [question, setQuestion] = useState<Question | null>(null);
  const [busy, setBusy] = useState(false);
  const form = useRef<HTMLFormElement>(null);
  const isDirty = useUnsaved();
  const submit = useSubmit(save);
  const page = `/admin/users/${userId}`;

  useEffect(() => {
    form.current?.querySelector<HTMLElement>("[aria-invalid], .form-outcome:not(:empty)")?.focus();
  }, [errors]);

  async function save(options: Question["resend"] = { version }): Promise<void> {
    const { changes, errors } = rawChanges(locale, stored, typed);
    setQuestion(null);
    setErrors(errors);
    if (Object.keys(errors).length > 0) return;
    setBusy(true);
    try {
      const json = { ...changes, ...options };
      const saved = await api<RawSaved>(`/v1${page}/raw`, { method: "PATCH", json });
      isDirty.current = false;
      openSavedUser({ ...saved, id: userId }, "updated");
    } catch (error) {
      const { code } = failureOf(error);
      const latest = code === "version_conflict" &&
        await api<RawIdentity>(`/v1${page}/raw`).catch(() => null);
      const question = latest
        ? conflictQuestion(locale, stored, latest)
        : code === "identifiers_change"
        ? identifierQuestion(locale, options.version, error as AppError)
        : null;
      setQuestion(question);
      setErrors(question ? {} : rawErrorsOf(locale, error));
      setBusy(false);
    }
  }

  const labelling = (field: RawField) => ({
    id: `raw-${field}`,
    label: t.fields[field],
    hint: field === "externalId" && !hasExternalIds ? t.noExternalIds : t.hints[field],
    error: errors[field]?.join("\n"),
  });
  const binding = (field: RawField) => ({
    value: typed[field],
    onInput({ currentTarget: { value } }: { currentTarget: { value: string } }): void {
      isDirty.current = true;
      setTyped((typed) => ({ ...typed, [field]: value }));
      setQuestion(null);
    },
  });

  return (
    <form
      ref={form}
      class="stack narrow raw-editor"
      onSubmit={submit}
    >
      <div class="without-js">
        <Notice tone="warning">{t.needsScript}</Notice>
      </div>
      <Card>
        <div class="stack">
          <div class="form-grid">
            <SelectField {...labelling("schemaId")} {...binding("schemaId")}>
              {schemaIds.map((id) => <option key={id} value={id}>{id}</option>)}
            </SelectField>
            <TextField
              {...labelling("externalId")}
              {...binding("externalId")}
              disabled={!hasExternalIds}
              autocomplete="off"
              spellcheck={false}
            />
          </div>
          {JSON_FIELDS.map((field) => (
            <Field key={field} {...labelling(field)}>
              <textarea
                class="input raw-json"
                rows={Math.min(Math.max(typed[field].split("\n").length, MIN_ROWS), MAX_ROWS)}
                autocapitalize="off"
                spellcheck={false}
                {...controlProps(labelling(field))}
                {...binding(field)}
              />
            </Field>
          ))}
        </div>
      </Card>
      <div class="form-outcome" tabindex={-1}>
        {errors.general && <Notice tone="danger" title={t.notSaved}>{errors.general}</Notice>}
        {question && (
          <Notice
            tone="warning"
            title={question.title}
            actions={<Button small onClick={() => save(question.resend)}>{t.saveAnyway}</Button>}
          >
            {question.body}
          </Notice>
        )}
      </div>
      <div class="cluster form-actions">
        <LinkButton href={page} aria-current="false" onClick={() => isDirty.current = false}>
          {t.cancel}
        </LinkButton>
        <Button type="submit" variant="primary" busy={busy}>{t.save}</Button>
      </div>
    </form>
  );
}
