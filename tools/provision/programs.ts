import { accessSync, constants } from "node:fs";
import { delimiter, join } from "node:path";

/** The full path of the first of `names` that is on PATH. */
export function findOnPath(...names: string[]): string | undefined {
  const folders = (Deno.env.get("PATH") ?? "").split(delimiter).filter(Boolean);
  const suffix = Deno.build.os === "windows" ? ".exe" : "";
  return names.flatMap((name) => folders.map((dir) => join(dir, name + suffix))).find(isProgram);
}

export function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return Deno.statSync(path).isFile;
  } catch {
    return false;
  }
}

/**
 * Runs a program to its end and returns what it printed.
 * @throws with the program's own complaint if it fails.
 */
export async function runProgram(program: string, args: string[], cwd?: string): Promise<string> {
  const { success, stdout, stderr } = await new Deno.Command(program, { args, cwd }).output();
  const text = (bytes: Uint8Array): string => new TextDecoder().decode(bytes).trim();
  if (!success) throw new Error(`${program} ${args.join(" ")} failed:\n${text(stderr)}`);
  return text(stdout);
}

/** The error for a tool that cannot be fetched here: the one line that installs it. */
export function notInstalled(tool: string, lines: Record<string, string>): Error {
  const [, line] = Object.entries(lines).find(([manager]) => findOnPath(manager)) ??
    Object.entries(lines)[0] ?? [];
  return new Error(`${tool} is not installed. Install it with: ${line}`);
}
