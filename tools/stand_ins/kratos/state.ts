import type { Directory } from "./directory.ts";
import type { Flows } from "./flows.ts";
import type { Sessions } from "./sessions.ts";
import type { Site } from "./site.ts";

/** Everything that one Kratos stand-in holds, as its routes receive it. */
export interface State {
  directory: Directory;
  sessions: Sessions;
  flows: Flows;
  site: Site;
}
