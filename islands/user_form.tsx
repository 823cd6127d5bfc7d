import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { Button, LinkButton } from "@/components/ui/button.tsx";
import { Card } from "@/components/ui/card.tsx";
import { TextField } from "@/components/ui/field.tsx";
import { Notice } from "@/components/ui/notice.tsx";
import { ConflictNotice } from "@/components/user_form/conflict_notice.tsx";
import { EmailControl } from "@/components/user_form/email_control.tsx";
import { TenantFields } from "@/components/user_form/tenant_fields.tsx";
import { TraitControl } from "@/components/user_form/trait_control.tsx";
import { InvalidTraitsNotice } from "@/components/user_page/notices.tsx";
import { api } from "@/lib/browser/api.ts";
import { openSavedUser, useUnsaved } from "@/lib/browser/leave_form.ts";
import {
  invalidTraitsOf,
  NO_REFUSAL,
  removalOf,
  toFormRefusal,
} from "@/lib/browser/form_refusal.ts";
import { failureOf } from "@/lib/browser/request.ts";
import { useSubmit } from "@/lib/browser/use_write.ts";
import { changesOf, isBlank, keyOf, placementOf, type Values } from "@/lib/browser/user_form.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { inReadingOrder, userFieldMessages } from "@/lib/i18n/user_fields.ts";
import { userFormMessages } from "@/lib/i18n/user_form.ts";
import { userNoticeMessages } from "@/lib/i18n/user_notices.ts";
import type { UserDetail } from "@/lib/users/write/detail.ts";
import type { InvalidTrait } from "@/lib/users/write/errors.ts";
import type { UserForm as Form } from "@/lib/users/write/form.ts";
import type { SavedUser } from "@/lib/users/write/save_user.ts";

const OTHER_KEYS = ["tenantSlug", "appointments", "joinedTenantSlugs", "password"];

/** Creates a user, or edits one. It sends only what was changed, with the version that it was given. */
export default function UserForm(
  { locale, user, schemaId, fields, tenants }: Form & { locale: Locale },
): JSX.Element {
  const t = { ...userFieldMessages[locale], ...userFormMessages[locale] };
  const [values, setValues] = useState<Values>({});
  const [placement, setPlacement] = useState(placementOf(user));
  const [{ atFields, general, savedId }, setRefusal] = useState(NO_REFUSAL);
  const [latest, setLatest] = useState<UserDetail | null>(null);
  const [invalidTraits, setInvalidTraits] = useState<InvalidTrait[]>([]);
  const [busy, setBusy] = useState(false);
  const [attempts, setAttempts] = useState(0);
  const form = useRef<HTMLFormElement>(null);
  const knownVersion = useRef(user?.version);
  const isDirty = useUnsaved();
  const submit = useSubmit(save);
  const path = user ? `/admin/users/${user.id}` : "/admin/users";

  useEffect(() => {
    if (busy) return;
    const atFault = "[aria-invalid], [data-invalid] .picker button, .form-outcome:not(:empty)";
    form.current?.querySelector<HTMLElement>(atFault)?.focus();
  }, [busy, attempts]);

  function edited(...keys: string[]): void {
    isDirty.current = true;
    setInvalidTraits([]);
    const rest = Object.entries(atFields).filter(([key]) => !keys.includes(key));
    setRefusal({ general, savedId, atFields: Object.fromEntries(rest) });
  }

  function setValue(key: string, value: string): void {
    setValues((values) => ({ ...values, [key]: value }));
    edited(key);
  }

  async function save(version = knownVersion.current, removeTraits?: string[]): Promise<void> {
    setAttempts(attempts + 1);
    if (!user && isBlank(fields, values)) return setRefusal({ ...NO_REFUSAL, general: t.blank });
    setBusy(true);
    try {
      const changes = changesOf(fields, values, { before: placementOf(user), after: placement });
      const json = {
        ...changes,
        ...!user && { schemaId },
        version,
        removeTraits,
        password: values.password || undefined,
      };
      const saved = await api<SavedUser>(`/v1${path}`, { method: user ? "PATCH" : "POST", json });
      isDirty.current = false;
      openSavedUser(saved, user ? "updated" : "created");
    } catch (error) {
      const { code } = failureOf(error);
      const reread = (): Promise<UserDetail | null> =>
        api<UserDetail>(`/v1${path}`).catch(() => null);
      // After a partial save, take the new version so that saving the rest is not a conflict.
      if (user && code === "partial_write") {
        knownVersion.current = (await reread())?.version ?? version;
      }
      const current = code === "version_conflict" ? await reread() : null;
      setLatest(current);
      setInvalidTraits(invalidTraitsOf(error));
      setRefusal(
        current ? NO_REFUSAL : toFormRefusal(locale, error, [...fields.map(keyOf), ...OTHER_KEYS]),
      );
      setBusy(false);
    }
  }

  const removal = removalOf(invalidTraits);
  const abandon = (): unknown => isDirty.current = false;
  const openSaved = savedId && (
    <LinkButton small href={`/admin/users/${savedId}`} onClick={abandon}>{t.openUser}</LinkButton>
  );

  return (
    <form
      ref={form}
      class="stack narrow user-form"
      noValidate
      onSubmit={submit}
    >
      <div class="without-js">
        <Notice tone="warning">{t.needsScript}</Notice>
      </div>
      <Card title={t.profile}>
        <div class="form-grid">
          {inReadingOrder(locale, fields).map((field) => {
            const key = keyOf(field);
            const value = values[key] ?? field.value;
            const props = { locale, field, value, error: atFields[key] };
            const onChange = (value: string): void => setValue(key, value);
            return key === "email"
              ? <EmailControl key={key} {...props} onChange={onChange} userId={user?.id} />
              : <TraitControl key={key} {...props} onChange={onChange} />;
          })}
        </div>
      </Card>
      {tenants && (
        <Card title={t.tenants}>
          <TenantFields
            {...{ locale, placement }}
            rules={tenants}
            errors={atFields}
            onChange={(next) => {
              setPlacement(next);
              edited("tenantSlug", "appointments", "joinedTenantSlugs");
            }}
          />
        </Card>
      )}
      {!user && (
        <Card title={t.signIn}>
          <TextField
            id="field-password"
            type="password"
            autocomplete="new-password"
            label={t.password}
            hint={t.passwordHint}
            error={atFields.password}
            value={values.password ?? ""}
            onInput={({ currentTarget }) => setValue("password", currentTarget.value)}
          />
        </Card>
      )}
      <div class="form-outcome" tabindex={-1}>
        {user && invalidTraits.length > 0 && (
          <InvalidTraitsNotice
            {...{ locale, user }}
            traits={invalidTraits}
            actions={removal && (
              <Button
                small
                variant="danger"
                onClick={() => save(undefined, removal)}
              >
                {userNoticeMessages[locale].removeAndSave}
              </Button>
            )}
          />
        )}
        {general && invalidTraits.length === 0 && (
          <Notice tone="danger" title={savedId ? t.partlySaved : t.notSaved} actions={openSaved}>
            {general}
          </Notice>
        )}
        {user && latest && !busy && (
          <ConflictNotice
            {...{ locale, fields, latest }}
            opened={user}
            onSaveAnyway={() => save(latest.version)}
            onDiscard={() => {
              abandon();
              location.reload();
            }}
          />
        )}
      </div>
      <div class="cluster form-actions">
        <LinkButton href={path} data-back aria-current="false" onClick={abandon}>
          {commonMessages[locale].cancel}
        </LinkButton>
        <Button type="submit" variant="primary" busy={busy}>{user ? t.save : t.create}</Button>
      </div>
    </form>
  );
}
