import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { runDeno } from "@/cli/launcher/child.ts";
import { denoArgs } from "@/cli/launcher/framework.ts";
import { CALLER_DIR } from "@/cli/launcher/paths.ts";
import { browserBinary } from "../provision/chromium.ts";
import { redisBinary } from "../provision/redis.ts";
import { summarise } from "./test_summary.ts";

const TAKES_VALUE = /^--(filter|junit-path|reporter)$/;
/** Test files that run at once, unless DENO_JOBS is set. Each starts servers, and some a browser. */
const JOBS = "2";

/** Runs the tests that `args` name, or else all in `folder`, and ends with their count. */
export async function test(folder: string, args: string[]): Promise<number> {
  const isPath = (arg: string, index: number): boolean =>
    !arg.startsWith("-") && !TAKES_VALUE.test(args[index - 1] ?? "") &&
    (/[\\/.]/.test(arg) || existsSync(resolve(CALLER_DIR, arg)));
  const paths = args.filter(isPath).map((path) => resolve(CALLER_DIR, path));
  const flags = args.filter((arg, index) => !isPath(arg, index));

  // Fetched now, so that no test waits for a download. Contract tests use neither, and a chosen
  // few may not.
  const isWholeSuite = folder === "tests" && paths.length === 0;
  if (isWholeSuite) await Promise.all([redisBinary(), browserBinary()]);
  if (isWholeSuite && !flags.includes("--parallel")) {
    flags.unshift("--parallel");
    Deno.env.set("DENO_JOBS", Deno.env.get("DENO_JOBS") ?? JOBS);
  }

  const scratch = await Deno.makeTempDir({ prefix: "roster-test-" });
  const report = join(scratch, "junit.xml");
  const reportFlags = flags.some((flag) => flag.startsWith("--junit-path"))
    ? []
    : [`--junit-path=${report}`];
  try {
    const targets = paths.length > 0 ? paths : [folder];
    const options = ["-A", "--no-check", ...denoArgs(), ...reportFlags];
    const code = await runDeno(["test", ...options, ...targets, ...flags]);
    const summary = existsSync(report) && summarise(await Deno.readTextFile(report), code === 0);
    if (summary) console.log(summary);
    return code;
  } finally {
    await Deno.remove(scratch, { recursive: true });
  }
}
