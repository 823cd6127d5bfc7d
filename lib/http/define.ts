import { createDefine } from "fresh";
import type { Viewer } from "@/lib/access/access.ts";
import type { Services } from "@/lib/app/services.ts";

export interface State {
  services: Services;
  /** Set by `requireAdmin`, so absent on the few routes that need no session. */
  viewer: Viewer;
}

export const define = createDefine<State>();
