import { useEffect, useState } from "preact/hooks";
import { toast } from "./toast.ts";

/** After an upgrade the old scripts are gone, and browsers do not retry an import that failed. */
function askToReload(): void {
  // The page holds the text, so that the scripts hold neither language.
  toast(document.querySelector("main")!.dataset.scriptFailed!, "warning");
}

/** A module that is fetched once it is `wanted`, which keeps it out of the page's first download. */
export function useLazy<Module>(wanted: boolean, load: () => Promise<Module>): Module | undefined {
  const [module, setModule] = useState<Module>();
  useEffect(() => {
    if (wanted && !module) load().then(setModule, askToReload);
  }, [wanted]);
  return module;
}
