import type { JSX } from "preact";
import { Button } from "@/components/ui/button.tsx";
import { Notice } from "@/components/ui/notice.tsx";
import { storedText } from "@/lib/browser/user_form.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { fieldLabel, userFieldMessages } from "@/lib/i18n/user_fields.ts";
import { userFormMessages } from "@/lib/i18n/user_form.ts";
import type { UserDetail } from "@/lib/users/write/detail.ts";
import type { FormField } from "@/lib/users/write/form.ts";

interface Props {
  locale: Locale;
  fields: FormField[];
  /** The user as the form was opened, and as they are now. */
  opened: UserDetail;
  latest: UserDetail;
  onDiscard(): void;
  onSaveAnyway(): void;
}

/** Shows what another admin has changed meanwhile, and lets this one decide. */
export function ConflictNotice(props: Props): JSX.Element {
  const { locale, fields, opened, latest } = props;
  const t = { ...userFieldMessages[locale], ...userFormMessages[locale] };
  const facts = (user: UserDetail): [label: string, text: string][] => [
    // A change to either part of a name is shown as the whole name, under the given name's label.
    ...fields.filter(({ path }) => path.join(".") !== "name.last")
      .map((field): [string, string] => [fieldLabel(locale, field), storedText(user, field)]),
    [t.primaryTenant, user.primaryTenant?.name ?? ""],
    [
      t.appointments,
      user.appointments.map(({ name, title }) => `${name} ${title ?? ""}`).join(", "),
    ],
    [t.joinedTenants, user.joinedTenants.map(({ name }) => name).join(", ")],
  ];
  const before = facts(opened);
  const changed = facts(latest).filter(([, text], at) => text !== before[at]?.[1]);
  const actions = (
    <>
      <Button small onClick={props.onDiscard}>{t.reload}</Button>
      <Button small onClick={props.onSaveAnyway}>{t.saveAnyway}</Button>
    </>
  );
  return (
    <Notice tone="danger" title={t.conflict} actions={actions}>
      <p>{t.conflictAdvice}</p>
      {changed.length > 0 && <p>{t.theirValues}</p>}
      {changed.map(([label, text]) => (
        <p key={label}>
          {label}: <strong>{text || t.none}</strong>
        </p>
      ))}
    </Notice>
  );
}
