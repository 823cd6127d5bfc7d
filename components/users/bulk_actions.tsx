import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Button } from "@/components/ui/button.tsx";
import { CLOSE } from "@/components/ui/icons.ts";
import type { BulkAction } from "@/lib/browser/bulk.ts";
import { bulkMessages } from "@/lib/i18n/bulk.ts";
import { formatNumber } from "@/lib/i18n/format.ts";
import { BulkDialog, type BulkTarget } from "./bulk_dialog.tsx";

export interface BulkProps extends BulkTarget {
  actions: readonly BulkAction[];
  onClear(): void;
}

/** The bar that floats over the list while rows are selected. */
export function BulkActions({ actions, onClear, ...target }: BulkProps): JSX.Element {
  const { locale, selected } = target;
  const t = bulkMessages[locale];
  const [action, setAction] = useState<BulkAction | null>(null);
  const count = selected.size;
  return (
    <>
      {count > 0 && (
        <div class="action-bar popup cluster bulk-bar" role="group" aria-label={t.label}>
          <strong aria-live="polite">{t.selected(formatNumber(locale, count))}</strong>
          {actions.map((one) => (
            <Button
              key={one}
              small
              onClick={() => setAction(one)}
            >
              {t.actions[one]}
            </Button>
          ))}
          <Button
            small
            variant="ghost"
            icon={CLOSE}
            aria-label={t.clear}
            onClick={onClear}
          />
        </div>
      )}
      {action && <BulkDialog {...target} action={action} onClosed={() => setAction(null)} />}
    </>
  );
}
