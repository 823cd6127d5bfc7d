import type { JSX } from "preact";
import type { Locale } from "@/lib/i18n/locale.ts";

interface Props {
  locale: Locale;
  tenantsEnabled: boolean;
  /** The rendered list's search, filters and sort, as a query string without `?`. */
  query: string;
}

/** The user list's place for its export button. */
export function ExportSlot(_props: Props): JSX.Element | null {
  return null;
}
