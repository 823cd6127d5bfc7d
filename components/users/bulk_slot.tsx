import type { JSX } from "preact";
import { Stylesheet } from "@/components/ui/stylesheet.tsx";
import BulkBar from "@/islands/bulk_bar.tsx";
import type { Locale } from "@/lib/i18n/locale.ts";

interface Props {
  locale: Locale;
  tenantsEnabled: boolean;
}

/** The user list's place for actions on selected rows. */
export function BulkSlot({ locale, tenantsEnabled }: Props): JSX.Element {
  return (
    <>
      <Stylesheet name="choices" />
      <BulkBar {...{ locale, tenantsEnabled }} />
    </>
  );
}
