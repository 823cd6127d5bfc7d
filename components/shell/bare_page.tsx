import type { ComponentChildren, JSX } from "preact";
import { Stylesheet } from "@/components/ui/stylesheet.tsx";
import { Logo } from "./logo.tsx";
import { LanguageSwitch, ThemeSwitch } from "./preference_switches.tsx";

/** The frame of a page for someone who may not be signed in. */
export function BarePage(
  { req, wide, children }: { req: Request; wide?: boolean; children: ComponentChildren },
): JSX.Element {
  return (
    <div class={wide ? "bare-page bare-page-wide" : "bare-page"}>
      <Stylesheet name="auth" />
      <header>
        <a class="brand" href="/" aria-current="false">
          <Logo />
          Roster
        </a>
      </header>
      <main class="stack">{children}</main>
      <footer class="cluster">
        <LanguageSwitch req={req} />
        <ThemeSwitch req={req} />
      </footer>
    </div>
  );
}
