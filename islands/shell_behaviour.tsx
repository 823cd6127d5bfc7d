import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { Button } from "@/components/ui/button.tsx";
import { CLOSE } from "@/components/ui/icons.ts";
import { Notice } from "@/components/ui/notice.tsx";
import { withBasePath, withoutBasePath } from "@/lib/base/base_path.ts";
import "@/lib/browser/link_prefix.ts";
import { forgetPlaces, returnTo } from "@/lib/browser/list_place.ts";
import { dismissToast, toasts } from "@/lib/browser/toast.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { type Preference, preferenceCookie } from "@/lib/i18n/preferences.ts";

/** The link's own URL is the one that the server saw, which a list may since have changed. */
function choose(link: HTMLAnchorElement, name: Preference, value: string): void {
  document.cookie = preferenceCookie(name, value);
  const url = new URL(location.href);
  url.searchParams.delete(name);
  history.replaceState(null, "", url);
  if (name === "lang") return location.reload();
  document.documentElement.dataset.theme = value;
  for (const choice of link.parentElement!.children) {
    choice.setAttribute("aria-current", String(choice === link));
  }
}

function onClick(event: MouseEvent): void {
  const target = event.target as Element;
  if (target.closest("[action$='/sign-out'] button")) addEventListener("pagehide", forgetPlaces);
  const link = target.closest("a");
  if (link?.hasAttribute("data-back")) {
    link.href = withBasePath(returnTo(withoutBasePath(link.pathname)));
  }
  if (link?.dataset.preference) {
    event.preventDefault();
    choose(link, link.dataset.preference as Preference, link.dataset.value!);
  }
}

/** On a phone the navigation is one row that scrolls sideways. */
function revealCurrentSection(): void {
  const link = document.querySelector(".sidebar [aria-current=page]");
  const nav = link?.closest("nav");
  if (!link || !nav) return;
  // `scrollIntoView` could also move the page, and the point from which Tab starts.
  const [item, row] = [link.getBoundingClientRect(), nav.getBoundingClientRect()];
  nav.scrollLeft += item.left - row.left - (row.width - item.width) / 2;
}

/** Shows toasts, and improves the shell's plain links where there is JavaScript. */
export default function ShellBehaviour({ locale }: { locale: Locale }): JSX.Element {
  useEffect(() => {
    addEventListener("click", onClick);
    revealCurrentSection();
    // This is a page's last island, so browser tests wait on this to know that all have hydrated.
    document.documentElement.dataset.ready = "true";
    return () => removeEventListener("click", onClick);
  }, []);

  return (
    <div class="toasts" aria-live="polite">
      {toasts.value.map((toast) => (
        <Notice
          key={toast.text}
          tone={toast.tone}
          actions={
            <Button
              small
              variant="ghost"
              icon={CLOSE}
              aria-label={commonMessages[locale].close}
              onClick={() => dismissToast(toast)}
            />
          }
        >
          {toast.text}
        </Notice>
      ))}
    </div>
  );
}
