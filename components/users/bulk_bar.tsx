import type { JSX } from "preact";
import { selection } from "@/lib/browser/selection.ts";
import { useLazy } from "@/lib/browser/use_lazy.ts";
import type { BulkProps } from "./bulk_actions.tsx";

/** Loads the bulk actions when a row is first selected. */
export function BulkBar(
  props: BulkProps,
): JSX.Element {
  const lazy = useLazy(selection.value.size > 0, () => import("./bulk_actions.tsx"));
  return (
    <div>
      {lazy && <lazy.BulkActions {...props} />}
    </div>
  );
}
