/** Serves the built app on `HOST` and `PORT`, and shuts it down in order. */
import { messageOf } from "@/lib/base/errors.ts";
import { services } from "@/main.ts";

/** How long requests under way may take to finish. */
const GRACE_MS = 8000;

const { settings: { host: hostname, port }, telemetry } = services;
const built: { default: { fetch: Deno.ServeHandler } } = await import(
  new URL("../_fresh/server.js", import.meta.url).href
);

function listen(): Deno.HttpServer {
  const onListen = ({ port }: Deno.NetAddr): void =>
    console.error(`Roster is listening on http://${hostname}:${port}/admin/users`);
  try {
    return Deno.serve(
      { hostname, port, onListen, automaticCompression: true },
      built.default.fetch,
    );
  } catch (error) {
    console.error(`Roster cannot listen on HOST ${hostname}, PORT ${port}: ${messageOf(error)}`);
    Deno.exit(2);
  }
}

const server = listen();

async function shutDown(): Promise<void> {
  telemetry.log("info", "shutdown");
  setTimeout(() => Deno.exit(1), GRACE_MS);
  await Promise.all([server.shutdown(), services.mirror.syncer.stop()]);
  await services.close();
  Deno.exit(0);
}

Deno.addSignalListener("SIGINT", shutDown);
if (Deno.build.os !== "windows") Deno.addSignalListener("SIGTERM", shutDown);
