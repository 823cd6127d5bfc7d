import type { JSX } from "preact";
import { controlProps, Field, SelectField, TextField } from "@/components/ui/field.tsx";
import { keyOf } from "@/lib/browser/user_form.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { fieldLabel, userFieldMessages } from "@/lib/i18n/user_fields.ts";
import { userFormMessages } from "@/lib/i18n/user_form.ts";
import type { FormField } from "@/lib/users/write/form.ts";

export interface ControlProps {
  locale: Locale;
  field: FormField;
  value: string;
  error?: string;
  hint?: string;
  onChange(value: string): void;
}

/** The control that suits a field's kind. */
export function TraitControl(
  { locale, field, value, error, hint, onChange }: ControlProps,
): JSX.Element {
  const { kind, required } = field;
  const labelling = {
    id: `field-${keyOf(field)}`,
    label: fieldLabel(locale, field),
    hint: hint ?? field.description ?? (kind === "list" && userFormMessages[locale].onePerLine),
    error,
  };
  const control = {
    value,
    required,
    onInput: ({ currentTarget }: { currentTarget: { value: string } }) =>
      onChange(currentTarget.value),
  };

  if (kind === "choice" || kind === "boolean") {
    const { yes, no } = userFieldMessages[locale];
    const options = field.options?.map((option) => [String(option), String(option)]) ??
      [["true", yes], ["false", no]];
    return (
      <SelectField {...labelling} {...control}>
        <option value="">—</option>
        {options.map(([option, label]) => <option key={option} value={option}>{label}</option>)}
      </SelectField>
    );
  }
  if (kind === "list" || kind === "json" || kind === "multiline") {
    return (
      <Field {...labelling}>
        <textarea
          class="input"
          rows={Math.min(Math.max(field.value.split("\n").length, 3), 12)}
          spellcheck={false}
          {...controlProps(labelling)}
          {...control}
        />
      </Field>
    );
  }
  // `email` and `number` inputs rewrite what is typed, so this is a text input with `inputMode`.
  const keyboard = kind === "number" ? "decimal" : kind === "date" ? undefined : kind;
  return (
    <TextField
      {...labelling}
      {...control}
      type={kind === "date" ? "date" : "text"}
      inputMode={keyboard}
      autocomplete="off"
      autocapitalize={field.path[0] === "name" ? "words" : "off"}
      spellcheck={false}
    />
  );
}
