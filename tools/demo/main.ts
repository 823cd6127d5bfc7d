/** Roster on made-up data: `deno task demo [--users N]`. */
import { readFlags, wholeNumber } from "@/cli/flags.ts";
import { DEMO_PASSWORD, GLOBAL_ADMIN, HELPDESK, TENANT_ADMIN, VIEWER } from "./accounts.ts";
import { startDemo } from "./demo.ts";

const flags = readFlags("deno task demo [--users N]", {
  users: { type: "string", default: "3500" },
});
const users = wholeNumber("--users", flags.users, 2, 1_000_000);

/** `PORT`, else 8000 if it is free, else any. */
function port(): string {
  try {
    Deno.listen({ hostname: "127.0.0.1", port: 8000 }).close();
    return Deno.env.get("PORT") ?? "8000";
  } catch {
    return Deno.env.get("PORT") ?? "0";
  }
}

const demo = await startDemo(users, { PORT: port(), LOG_LEVEL: "warn" }, console.log);
const { roster, company } = demo;

async function stop(): Promise<void> {
  await demo.stop();
  Deno.exit(0);
}
Deno.addSignalListener("SIGINT", stop);
if (Deno.build.os !== "windows") Deno.addSignalListener("SIGTERM", stop);

await roster.services.mirror.syncer.run();
roster.services.mirror.syncer.watch({ atOnce: false });

console.log(`
Roster demo, with ${users.toLocaleString("en")} made-up users: ${roster.url}/admin/users

  Global admin   ${GLOBAL_ADMIN}
  Tenant admin   ${TENANT_ADMIN}   (${company.name} and its teams)
  Help desk      ${HELPDESK}   (everyone, through a group)
  Viewer         ${VIEWER}   (${company.name} and its teams)
  Password       ${DEMO_PASSWORD}

Ctrl-C stops it and removes its data.`);
