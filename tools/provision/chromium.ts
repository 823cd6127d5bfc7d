import { existsSync } from "node:fs";
import { join } from "node:path";
import { hasApt, publish, unpackDebian } from "./debian.ts";
import { findOnPath, isProgram, notInstalled, runProgram } from "./programs.ts";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "chromium-headless-shell"];
const DESKTOP_PATHS = [
  "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
  "/Applications/Chromium.app/Contents/MacOS/Chromium",
  "C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe",
];
const FONT = "Noto Sans CJK KR";

/**
 * A Chromium: the one that CHROMIUM_PATH names, an installed one, or Debian's, downloaded once.
 * `fontConfig` is set where the system has no Korean font of its own.
 * @throws if the setting is wrong, or on other systems, naming the line that installs it.
 */
export async function browserBinary(): Promise<{ path: string; fontConfig?: string }> {
  const chosen = Deno.env.get("CHROMIUM_PATH");
  if (chosen && !isProgram(chosen)) throw new Error(`CHROMIUM_PATH: "${chosen}" is not a program.`);
  const [path, fontConfig] = await Promise.all([
    chosen || (findOnPath(...NAMES) ?? DESKTOP_PATHS.find(isProgram) ?? debianChromium()),
    koreanFont(),
  ]);
  return { path, fontConfig };
}

async function debianChromium(): Promise<string> {
  if (!hasApt()) {
    throw notInstalled("Chromium", {
      brew: "brew install --cask google-chrome",
      dnf: "sudo dnf install chromium",
      pacman: "sudo pacman -S chromium",
      apk: "apk add chromium",
      winget: "winget install Google.Chrome",
    });
  }
  const tree = await unpackDebian("chromium", ["chromium-headless-shell", "chromium-common"]);
  return await tree.program("usr/lib/chromium/chromium-headless-shell");
}

async function koreanFont(): Promise<string | undefined> {
  if (!hasApt() || findOnPath("fc-list") && await runProgram("fc-list", [":lang=ko"])) return;
  const { root } = await unpackDebian("fonts", ["fonts-noto-cjk"]);
  const file = join(root, "fonts.conf");
  const aliases = ["system-ui", "sans", "sans-serif"].map((family) =>
    `<alias binding="same"><family>${family}</family><prefer><family>${FONT}</family></prefer></alias>`
  );
  const settings = `<fontconfig>
  <dir prefix="relative">usr/share/fonts</dir>
  <cachedir prefix="xdg">fontconfig</cachedir>
  ${aliases.join("\n  ")}
  <include ignore_missing="yes">/etc/fonts/fonts.conf</include>
</fontconfig>
`;
  if (!existsSync(file)) await publish(file, settings);
  return file;
}
