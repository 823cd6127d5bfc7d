import { useEffect, useState } from "preact/hooks";

/** A module that is fetched once it is `wanted`, which keeps it out of the page's first download. */
export function useLazy<Module>(wanted: boolean, load: () => Promise<Module>): Module | undefined {
  const [module, setModule] = useState<Module>();
  useEffect(() => {
    if (wanted && !module) load().then(setModule);
  }, [wanted]);
  return module;
}
