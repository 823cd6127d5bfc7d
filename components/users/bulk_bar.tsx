import type { JSX } from "preact";
import { clearSelection, selection, setSelected } from "@/lib/browser/selection.ts";
import { useLazy } from "@/lib/browser/use_lazy.ts";
import type { BulkProps } from "./bulk_actions.tsx";

/** Loads the bulk actions when a row is first selected. */
export function BulkBar(
  props: Pick<BulkProps, "locale" | "actions" | "onRan">,
): JSX.Element {
  const selected = selection.value;
  const lazy = useLazy(selected.size > 0, () => import("./bulk_actions.tsx"));
  return (
    <div>
      {lazy && (
        <lazy.BulkActions
          {...{ ...props, selected }}
          onClear={clearSelection}
          onDeselect={(users) => setSelected(users, false)}
        />
      )}
    </div>
  );
}
