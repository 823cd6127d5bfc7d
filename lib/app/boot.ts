import { loadSettings, type Settings } from "@/lib/app/settings/settings.ts";
import { messageOf, SettingsError } from "@/lib/base/errors.ts";
import { createServices, type Services } from "./services.ts";

async function checkedServices(
  settings: Settings,
  writeLine?: (line: string) => void,
): Promise<Services> {
  const services = createServices(settings, writeLine);
  for (const message of settings.warnings) services.telemetry.log("warn", "setting", { message });
  // A bad tenants file stops start-up. A database is not checked, because it may only be down.
  if (settings.tenantsFile !== null) {
    await services.tenants.tree().catch((error) => {
      throw new SettingsError([messageOf(error)]);
    });
  }
  return services;
}

/** The services that this process's environment describes. Bad settings end it, with exit code 2. */
export async function boot(writeLine?: (line: string) => void): Promise<Services> {
  try {
    return await checkedServices(loadSettings(Deno.env.toObject()), writeLine);
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    console.error(error.message);
    Deno.exit(2);
  }
}
