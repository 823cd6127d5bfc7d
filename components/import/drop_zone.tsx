import type { JSX } from "preact";
import { Icon } from "@/components/ui/icon.tsx";
import { UPLOAD } from "@/components/ui/icons.ts";
import { formatNumber } from "@/lib/i18n/format.ts";
import { importMessages } from "@/lib/i18n/import.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { UPLOAD_LIMITS } from "@/lib/users/import_export/limits.ts";

interface Props {
  locale: Locale;
  /** A file is being dragged over the page. */
  active: boolean;
  onFile(file: File): void;
}

export function DropZone({ locale, active, onFile }: Props): JSX.Element {
  const t = importMessages[locale];
  const { bytes, rows } = UPLOAD_LIMITS;
  return (
    <label class="drop-zone" data-active={active || undefined}>
      <input
        class="visually-hidden"
        type="file"
        accept=".csv,.tsv,.txt,.xlsx,.xls,.json,.ndjson,.jsonl"
        onChange={({ currentTarget: { files } }) => files?.[0] && onFile(files[0])}
      />
      <span class="empty-state-icon tone-info">
        <Icon path={UPLOAD} />
      </span>
      <strong>
        {t.drop} <span class="drop-zone-link">{t.browse}</span>
      </strong>
      <span class="muted">{t.limits(String(bytes / 2 ** 20), formatNumber(locale, rows))}</span>
    </label>
  );
}
