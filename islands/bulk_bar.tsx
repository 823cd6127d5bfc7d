import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { BulkProps } from "@/components/users/bulk_actions.tsx";
import { selection } from "@/lib/client/selection.ts";

type Loaded = typeof import("@/components/users/bulk_actions.tsx");

/** Loads the bulk actions when a row is first selected, which keeps them out of the list's download. */
export default function BulkBar(props: BulkProps): JSX.Element {
  const [loaded, setLoaded] = useState<Loaded>();
  const count = selection.value.size;
  useEffect(() => {
    if (count > 0 && !loaded) import("@/components/users/bulk_actions.tsx").then(setLoaded);
  }, [count]);
  return <div>{loaded && <loaded.BulkActions {...props} />}</div>;
}
