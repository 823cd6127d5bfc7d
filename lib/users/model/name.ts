import { readPointer } from "@/lib/base/json/pointer.ts";
import { textOf } from "./text.ts";

/** Text in the scripts that put the family name first. */
export const FAMILY_NAME_FIRST = /^[\p{sc=Hangul}\p{sc=Han}\p{scx=Hiragana}\p{scx=Katakana}\s]+$/u;

const TWO_SYLLABLE_FAMILY = /^(남궁|황보|제갈|선우|독고|사공|서문|동방)(?=.)/;

/** A name trait, whether a string or `{first, last}`, in its script's order: 김민수, Ada Park. */
export function displayName(value: unknown): string {
  if (typeof value !== "object") return textOf(value);
  const first = textOf(readPointer(value, "/first")).trim();
  const last = textOf(readPointer(value, "/last")).trim();
  return FAMILY_NAME_FIRST.test(last + first) ? last + first : `${first} ${last}`.trim();
}

/** The likely family name at the start of a name in NFC that is written without a space. */
export function familyNameOf(name: string): string {
  return TWO_SYLLABLE_FAMILY.exec(name)?.[0] ?? [...name][0] ?? "";
}
