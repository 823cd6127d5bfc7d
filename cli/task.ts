/** The operators' tasks. The developers' are in tools/task.ts. */
import { command, launch } from "./launcher/launch.ts";
import { build, start } from "./launcher/start.ts";

await launch({
  start,
  build,
  sync: command("cli/sync.ts"),
  doctor: command("cli/doctor.ts"),
  import: command("cli/import.ts"),
  drift: command("cli/drift.ts"),
  works: command("cli/works.ts"),
});
