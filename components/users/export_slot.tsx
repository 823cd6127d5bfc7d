import type { JSX } from "preact";
import ExportButton from "@/islands/export_button.tsx";
import type { Locale } from "@/lib/i18n/locale.ts";
import { transferMessages } from "@/lib/i18n/transfer.ts";

interface Props {
  locale: Locale;
  /** The rendered list's search, filters and sort, as a query string without `?`. */
  query: string;
}

/** The user list's place for its export button. */
export function ExportSlot({ locale, query }: Props): JSX.Element {
  return <ExportButton query={query} text={transferMessages[locale].export} />;
}
