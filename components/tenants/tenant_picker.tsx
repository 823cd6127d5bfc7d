import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { Button } from "@/components/ui/button.tsx";
import { Icon } from "@/components/ui/icon.tsx";
import { BUILDING, CHEVRON_DOWN } from "@/components/ui/icons.ts";
import { useLazy } from "@/lib/browser/use_lazy.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import type { Role } from "@/lib/ory/grant.ts";
import type { TenantItem } from "@/lib/tenants/list.ts";

interface Props {
  locale: Locale;
  /** The button's text: the chosen tenant, or a prompt. */
  label: string;
  /** Lists only the tenants on which the requester has this role. */
  needs?: Role;
  onPick(tenant: TenantItem): void;
}

/** A button that opens a searchable list of tenants. Nothing is fetched until it does. */
export function TenantPicker({ locale, label, needs, onPick }: Props): JSX.Element {
  const [open, setOpen] = useState(false);
  const [shouldPreload, setShouldPreload] = useState(false);
  const options = useLazy(shouldPreload || open, () => import("./tenant_options.tsx"));
  const root = useRef<HTMLDivElement>(null);

  function close(): void {
    setOpen(false);
    root.current?.querySelector("button")?.focus();
  }

  useEffect(() => {
    if (!open) return;
    const listeners = new AbortController();
    for (const type of ["pointerdown", "focusin"]) {
      addEventListener(type, (event) => {
        if (!root.current?.contains(event.target as Node)) setOpen(false);
      }, listeners);
    }
    return () => listeners.abort();
  }, [open]);

  function closeOnEscape(event: KeyboardEvent): void {
    if (!open || event.key !== "Escape" || event.isComposing) return;
    event.preventDefault();
    close();
  }

  return (
    <div
      ref={root}
      class="picker with-js"
      onKeyDown={closeOnEscape}
      onPointerEnter={() => setShouldPreload(true)}
      onFocusIn={() => setShouldPreload(true)}
    >
      <Button icon={BUILDING} aria-expanded={open} onClick={() => setOpen(!open)}>
        <span class="truncate">{label}</span>
        <Icon path={CHEVRON_DOWN} />
      </Button>
      {open && options && (
        // Focusable, or in a dialog a click on an option would focus the dialog and close the panel.
        <div class="picker-panel popup" tabindex={-1}>
          <options.TenantOptions
            locale={locale}
            needs={needs}
            onPick={(tenant) => {
              close();
              onPick(tenant);
            }}
          />
        </div>
      )}
    </div>
  );
}
