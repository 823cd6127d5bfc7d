import type { JSX } from "preact";
import { Choices } from "@/components/ui/choices.tsx";
import { commonMessages } from "@/lib/i18n/common.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { statusChoiceMessages } from "@/lib/i18n/status_choice.ts";
import { type Status, STATUSES } from "@/lib/users/model/summary.ts";

interface Props {
  locale: Locale;
  value: Status | null;
  onChange(status: Status): void;
}

export function StatusChoice({ locale, value, onChange }: Props): JSX.Element {
  const t = statusChoiceMessages[locale];
  const titles = commonMessages[locale].status;
  const options = STATUSES.map((value) => ({ value, title: titles[value], description: t[value] }));
  return <Choices name="new-status" label={t.legend} {...{ options, value, onChange }} />;
}
