import { type Browser, chromium, type LaunchOptions } from "playwright-core";
import { browserBinary } from "./chromium.ts";

/** Playwright turns off most background traffic; these turn off the rest. */
const QUIET = ["--disable-background-networking", "--disable-domain-reliability", "--no-pings"];

/**
 * Starts a headless Chromium, which ends with this process.
 * @throws if there is none and none can be fetched, naming the line that installs it.
 */
export async function launchBrowser(options: LaunchOptions = {}): Promise<Browser> {
  const { path, fontConfig } = await browserBinary();
  return await chromium.launch({
    executablePath: path,
    env: { ...Deno.env.toObject(), ...fontConfig && { FONTCONFIG_FILE: fontConfig } },
    // The task that launched it decides what a signal means.
    handleSIGINT: false,
    handleSIGTERM: false,
    handleSIGHUP: false,
    ...options,
    args: [...QUIET, ...options.args ?? []],
  });
}
