import { createDefine } from "fresh";
import type { Requester } from "@/lib/access/access.ts";
import type { Services } from "@/lib/app/services.ts";

export interface State {
  services: Services;
  /** Set by `requireAdmin`, so absent on the few routes that need no session. */
  requester: Requester;
  /** Set by the sign-in page when its form ends in a redirect to an OAuth2 client. */
  isOAuth2Login?: boolean;
}

export const define = createDefine<State>();
