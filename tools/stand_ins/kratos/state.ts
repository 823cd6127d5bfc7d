import type { Courier } from "./courier.ts";
import type { Directory } from "./directory.ts";
import type { Flows } from "./flows.ts";
import type { Sessions } from "./sessions.ts";
import type { Site } from "./site.ts";

/** Everything that one Kratos stand-in holds, as its routes receive it. */
export interface State {
  directory: Directory;
  sessions: Sessions;
  courier: Courier;
  flows: Flows;
  site: Site;
}
