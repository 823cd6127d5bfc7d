import { join } from "node:path";
import { ROOT } from "./paths.ts";

export type Framework = "fresh" | "adapter";

export const FRAMEWORK_LABELS: Record<Framework, string> = {
  fresh: "Fresh",
  adapter: "the offline adapter (`deno install` fetches Fresh where JSR is reachable)",
};

/** Carries the choice to every descendant process. Setting it by hand forces the choice. */
const CHOICE = "ROSTER_FRAMEWORK";
const CONFIG = ["--config", join(ROOT, "deno.json")];
const JSR_MODULES = ["fresh", "fresh/dev", "@std/expect", "@std/testing/bdd"];

/**
 * What `fresh` resolves to in this process tree. Decided once, without touching the network.
 * @throws if ROSTER_FRAMEWORK names neither choice.
 */
export function framework(): Framework {
  if (Deno.env.get("DENO_DEPLOY")) return "fresh";
  const choice = Deno.env.get(CHOICE) || (isFreshCached() ? "fresh" : "adapter");
  if (choice !== "fresh" && choice !== "adapter") {
    throw new Error(`${CHOICE} must be "fresh" or "adapter", not "${choice}".`);
  }
  Deno.env.set(CHOICE, choice);
  return choice;
}

/** Flags that make a child `deno run|test|check|serve` resolve imports as this task does. */
export function denoArgs(): string[] {
  if (framework() === "fresh") return [...CONFIG];
  return [...CONFIG, "--import-map", join(ROOT, "tools/offline/import_map.json")];
}

function isFreshCached(): boolean {
  const source = JSR_MODULES.map((name) => `import "${name}";`).join("");
  return new Deno.Command(Deno.execPath(), {
    args: ["eval", "--cached-only", ...CONFIG, source],
    cwd: ROOT,
    env: { DENO_NO_UPDATE_CHECK: "1" },
    stdout: "null",
    stderr: "null",
  }).outputSync().success;
}
