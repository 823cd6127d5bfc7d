/** The fault test, over many seeds. Exits with 1 if any fails. */
import { readFlags, wholeNumber } from "@/cli/flags.ts";
import { build } from "@/cli/launcher/start.ts";
import { messageOf } from "@/lib/base/errors.ts";
import { FAULTS } from "./faults.ts";
import { Rig } from "./rig.ts";
import { faultsOf, runSeed } from "./scenario.ts";

const flags = readFlags("deno task test:faults [--seeds 200] [--from 0] [--jobs 3] [--only TEXT]", {
  seeds: { type: "string", default: "200" },
  from: { type: "string", default: "0" },
  jobs: { type: "string", default: "3" },
  only: { type: "string" },
});
const seeds = wholeNumber("--seeds", flags.seeds, 1, 100_000);
const from = wholeNumber("--from", flags.from, 0, 2 ** 30);
const jobs = wholeNumber("--jobs", flags.jobs, 1, 32);
const chosen = flags.only ? Object.keys(FAULTS).filter((name) => name.includes(flags.only!)) : null;
if (chosen?.length === 0) {
  console.error(`--only must be part of one of: ${Object.keys(FAULTS).join("; ")}`);
  Deno.exit(2);
}
if (await build() !== 0) Deno.exit(2);

const total = { failed: 0, writes: 0, readyAnswers: 0, otherAnswers: 0 };
let nextSeed = from;

/** Runs seeds on one rig until none is left or one fails, which may leave the rig broken. */
async function runOnNewRig(): Promise<void> {
  await using rig = await Rig.start();
  while (nextSeed < from + seeds) {
    const seed = nextSeed++;
    const faults = chosen ?? faultsOf(seed);
    const name = `seed ${seed} (${faults.join("; ")})`;
    try {
      const tally = await runSeed(rig, seed, faults);
      for (const key of ["writes", "readyAnswers", "otherAnswers"] as const) {
        total[key] += tally[key];
      }
      console.log(`ok     ${name}`);
    } catch (error) {
      total.failed++;
      console.log(`FAILED ${name}: ${messageOf(error).slice(0, 2000)}`);
      return;
    }
  }
}

// A seed mostly waits, for time-outs and for locks of killed instances.
await Promise.all(Array.from({ length: Math.min(jobs, seeds) }, async () => {
  while (nextSeed < from + seeds) await runOnNewRig();
}));

console.log(
  `${total.writes} writes, each read back: ${total.readyAnswers} answers were ready ` +
    `and right, ${total.otherAnswers} did not claim to be ready.`,
);
console.log(`${seeds - total.failed} passed, ${total.failed} failed`);
Deno.exit(total.failed === 0 ? 0 : 1);
