import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { runDeno } from "./child.ts";
import { denoArgs } from "./framework.ts";
import { CALLER_DIR } from "./paths.ts";

export function test(folder: string, args: string[]): Promise<number> {
  const isPath = (arg: string): boolean => existsSync(resolve(CALLER_DIR, arg));
  const resolved = args.map((arg) => isPath(arg) ? resolve(CALLER_DIR, arg) : arg);
  const paths = args.some(isPath) ? [] : [folder];
  return runDeno(["test", "-A", "--no-check", ...denoArgs(), ...paths, ...resolved]);
}
