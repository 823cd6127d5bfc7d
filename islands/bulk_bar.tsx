import type { JSX } from "preact";
import type { BulkProps } from "@/components/users/bulk_actions.tsx";
import { selection } from "@/lib/client/selection.ts";
import { useLazy } from "@/lib/client/use_lazy.ts";

/** Loads the bulk actions when a row is first selected. */
export default function BulkBar(props: BulkProps): JSX.Element {
  const lazy = useLazy(
    selection.value.size > 0,
    () => import("@/components/users/bulk_actions.tsx"),
  );
  return <div>{lazy && <lazy.BulkActions {...props} />}</div>;
}
