import { Builder } from "fresh/dev";
import { ROOT } from "@/cli/launcher/paths.ts";
import { createServices, type Services } from "@/lib/app/services.ts";
import { loadSettings } from "@/lib/app/settings/settings.ts";
import { createApp } from "@/lib/http/app.ts";

/** A Roster served from this process. It syncs only when told to. */
export interface Instance {
  url: string;
  services: Services;
  stop(): Promise<void>;
}

let built: ReturnType<Builder["build"]> | undefined;

/** Serves Roster on loopback, on `PORT` or else a free port. Log lines go to `writeLine`. */
export async function startInstance(
  env: Record<string, string | undefined>,
  writeLine: (line: string) => void,
): Promise<Instance> {
  const attachBuild = await (built ??= new Builder({ root: ROOT }).build({ snapshot: "memory" }));
  const settings = loadSettings({ PORT: "0", ...env });
  const services = createServices(settings, writeLine);
  const app = createApp(services);
  attachBuild(app);

  const stopping = new AbortController();
  const { signal } = stopping;
  const options = { hostname: "127.0.0.1", port: settings.port, signal, onListen(): void {} };
  const server = Deno.serve({ ...options, automaticCompression: true }, app.handler());
  return {
    url: `http://127.0.0.1:${server.addr.port}`,
    services,
    async stop(): Promise<void> {
      stopping.abort();
      await services.close();
    },
  };
}
