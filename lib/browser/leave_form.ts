import { useEffect, useRef } from "preact/hooks";
import { withBasePath } from "@/lib/base/base_path.ts";
import type { SavedUser } from "@/lib/users/write/save_user.ts";

/** While `current` is true, the browser asks before the page is left. */
export function useUnsaved(): { current: boolean } {
  const isDirty = useRef(false);
  useEffect(() => {
    const warn = (event: Event): unknown => isDirty.current && event.preventDefault();
    addEventListener("beforeunload", warn);
    return () => removeEventListener("beforeunload", warn);
  }, []);
  return isDirty;
}

/** Leaves a form for the user's page, which announces the outcome and warnings in the fragment. */
export function openSavedUser(
  { id, searchable, warnings }: Pick<SavedUser, "id" | "searchable" | "warnings">,
  outcome: "created" | "updated",
): void {
  const fragment = [searchable ? outcome : "unsearchable", ...warnings.map(({ code }) => code)];
  location.replace(withBasePath(`/admin/users/${id}#${fragment.join(",")}`));
}
