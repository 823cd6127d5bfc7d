import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Button } from "@/components/ui/button.tsx";
import { CHECK, COPY } from "@/components/ui/icons.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { userPageMessages } from "@/lib/i18n/user_page.ts";

const COPIED_MS = 1500;

/** Text with a button that copies it. */
export function Copyable(
  { locale, label, text }: { locale: Locale; label: string; text: string },
): JSX.Element {
  const t = userPageMessages[locale];
  const [copied, setCopied] = useState(false);

  async function copy({ currentTarget }: { currentTarget: Element }): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      setCopied(true);
      setTimeout(() => setCopied(false), COPIED_MS);
    } catch {
      // Pages served over plain HTTP have no clipboard.
      getSelection()?.selectAllChildren(currentTarget.previousElementSibling!);
    }
  }

  return (
    <span class="copyable">
      <code>{text}</code>
      <Button
        small
        class="with-js"
        variant="ghost"
        icon={copied ? CHECK : COPY}
        aria-label={copied ? t.copied : t.copy(label)}
        onClick={copy}
      />
    </span>
  );
}
