export const LOCALES = ["en", "ko"] as const;

export type Locale = typeof LOCALES[number];

/** One feature's text. English gives the shape, so a key that either language lacks is a type error. */
export function defineMessages<Messages>(
  messages: { en: Messages; ko: NoInfer<Messages> },
): Readonly<Record<Locale, Messages>> {
  return messages;
}
