import { boot } from "@/lib/app/boot.ts";
import { createApp } from "@/lib/http/app.ts";

export const services = await boot();
export const app = createApp(services);

// Deno Deploy finds only jobs that are registered unconditionally. Elsewhere the watch comes first.
Deno.cron("Sync the identity mirror", "* * * * *", async () => {
  await services.mirror.poller?.pollIfDue();
  await services.mirror.syncer.check();
});

Deno.cron("Maintain history", "* * * * *", async () => {
  await services.history?.maintain();
});

// On Deno Deploy instances come and go, so a start is no reason to sync.
const onDeploy = Deno.env.has("DENO_DEPLOYMENT_ID");
services.mirror.syncer.watch({ atOnce: !onDeploy });
services.mirror.poller?.watch();
if (onDeploy) Deno.addSignalListener("SIGINT", () => services.mirror.syncer.stop());
