/** Checks each setting and service. Exits with 1 if anything would keep Roster from working. */
import { createServices } from "@/lib/app/services.ts";
import { loadSettings } from "@/lib/app/settings/settings.ts";
import { SettingsError } from "@/lib/base/errors.ts";
import { examine } from "./examine.ts";
import type { Finding } from "./finding.ts";
import { readFlags } from "./flags.ts";

async function diagnose(): Promise<Finding[]> {
  const about = (level: Finding["level"]) => (detail: string): Finding => ({
    level,
    subject: "Settings",
    detail,
  });
  try {
    const services = createServices(loadSettings({ ...Deno.env.toObject(), LOG_LEVEL: "silent" }));
    return [...services.settings.warnings.map(about("warn")), ...await examine(services)];
  } catch (error) {
    if (error instanceof SettingsError) return error.problems.map(about("fail"));
    throw error;
  }
}

readFlags("deno task doctor", {});
const findings = await diagnose();
for (const { level, subject, detail } of findings) {
  console.log(`${level.padEnd(5)} ${subject.padEnd(20)} ${detail}`);
}
Deno.exit(findings.some(({ level }) => level === "fail") ? 1 : 0);
