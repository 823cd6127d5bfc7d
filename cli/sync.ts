/** Runs a sync, or finishes an interrupted one. Exits with 0 if it finished, 1 if it failed, and 2 for bad settings. */
import { setTimeout as sleep } from "node:timers/promises";
import { OPERATOR_ID } from "@/lib/access/access.ts";
import { boot } from "@/lib/app/boot.ts";
import { messageOf } from "@/lib/base/errors.ts";
import type { SyncRecord } from "@/lib/mirror/report.ts";
import { type Checkpoint, percentDone } from "@/lib/mirror/state.ts";
import { readFlags } from "./flags.ts";
import { ProgressBar } from "./terminal.ts";

readFlags("deno task sync", {});
if (!Deno.env.has("LOG_LEVEL")) Deno.env.set("LOG_LEVEL", "warn");
const services = await boot(console.error);
const { syncer, control } = services.mirror;
const bar = new ProgressBar();
Deno.addSignalListener("SIGINT", () => syncer.stop());

function show(checkpoint: Checkpoint, note = ""): void {
  bar.show(percentDone(checkpoint), `${checkpoint.phase}, ${checkpoint.scanned} read${note}`);
}

async function sync(): Promise<SyncRecord> {
  while (true) {
    const record = await syncer.run(show);
    if (record) return record;
    const { checkpoint } = await control.read();
    if (checkpoint) show(checkpoint, " (waiting for another instance)");
    await sleep(500);
  }
}

let failure: string | null;
try {
  const { scanned, created, updated, deleted, resumed, error } = await sync();
  bar.clear();
  failure = error;
  console.log(
    `${scanned} identities read: ${created} created, ${updated} updated, ${deleted} deleted.`,
  );
  if (resumed) console.error("This resumed an earlier sync. Run it again to read every identity.");
} catch (error) {
  bar.clear();
  failure = messageOf(error);
}
if (failure) console.error(`The sync failed: ${failure}`);
services.audit.record({
  actor: OPERATOR_ID,
  action: "mirror.sync",
  target: null,
  fields: [],
  outcome: failure ? "failure" : "success",
});
await services.close();
Deno.exit(failure ? 1 : 0);
