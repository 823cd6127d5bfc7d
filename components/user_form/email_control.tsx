import type { JSX } from "preact";
import { Button } from "@/components/ui/button.tsx";
import { useEmailCheck } from "@/lib/browser/use_email_check.ts";
import { userFormMessages } from "@/lib/i18n/user_form.ts";
import { type ControlProps, TraitControl } from "./trait_control.tsx";

/** An email field that says whether the address is free, and offers one that is. */
export function EmailControl(
  { userId, ...props }: ControlProps & { userId?: string },
): JSX.Element {
  const { locale, field, value, error, onChange } = props;
  const t = userFormMessages[locale];
  const check = useEmailCheck(value === field.value ? "" : value.trim(), userId);
  const answer = check === "checking" ? null : check;
  const suggestion = answer?.suggestion;

  function accept(email: string): void {
    onChange(email);
    document.getElementById("field-email")?.focus();
  }

  return (
    <div
      class={answer?.available ? "email-control email-free" : "email-control"}
      aria-live="polite"
    >
      <TraitControl
        {...props}
        hint={check === "checking" ? t.checking : answer?.available ? t.available : undefined}
        error={error ?? (answer?.available === false ? t.taken : undefined)}
      />
      {suggestion && <Button small onClick={() => accept(suggestion)}>{t.use(suggestion)}</Button>}
    </div>
  );
}
