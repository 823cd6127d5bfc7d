/** The fault test, over many seeds. Exits with 1 if any fails. */
import { readFlags, wholeNumber } from "@/cli/flags.ts";
import { build } from "@/cli/launcher/start.ts";
import { messageOf } from "@/lib/base/errors.ts";
import { Rig } from "./rig.ts";
import { FAULT_NAMES, faultsOf, needsCluster, runSeed } from "./scenario.ts";

const flags = readFlags("deno task test:faults [--seeds 200] [--from 0] [--jobs 3] [--only TEXT]", {
  seeds: { type: "string", default: "200" },
  from: { type: "string", default: "0" },
  jobs: { type: "string", default: "3" },
  only: { type: "string" },
});
const seeds = wholeNumber("--seeds", flags.seeds, 1, 100_000);
const from = wholeNumber("--from", flags.from, 0, 2 ** 30);
const jobs = wholeNumber("--jobs", flags.jobs, 1, 32);
const chosen = flags.only ? FAULT_NAMES.filter((name) => name.includes(flags.only!)) : null;
if (chosen?.length === 0) {
  console.error(`--only must be part of one of: ${FAULT_NAMES.join("; ")}`);
  Deno.exit(2);
}
if (chosen && new Set(chosen.map((kind) => needsCluster([kind]))).size > 1) {
  console.error(`--only must not mix faults of one Redis and of a cluster: ${chosen.join("; ")}`);
  Deno.exit(2);
}
if (await build() !== 0) Deno.exit(2);

const total = { failed: 0, writes: 0, readyAnswers: 0, otherAnswers: 0 };
const runs = Array.from({ length: seeds }, (_, at) => from + at).map((seed) => {
  const faults = chosen ?? faultsOf(seed);
  return { seed, faults, onCluster: needsCluster(faults) };
}).sort((a, b) => Number(b.onCluster) - Number(a.onCluster));

/** Runs seeds on one rig until none is left for its kind or one fails, which may leave the rig broken. */
async function runOnNewRig(): Promise<void> {
  const { onCluster } = runs[0]!;
  await using rig = await Rig.start({ onCluster });
  while (runs[0]?.onCluster === onCluster) {
    const { seed, faults } = runs.shift()!;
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
  while (runs.length > 0) await runOnNewRig();
}));

console.log(
  `${total.writes} writes, each read back: ${total.readyAnswers} answers were ready ` +
    `and right, ${total.otherAnswers} did not claim to be ready.`,
);
console.log(`${seeds - total.failed} passed, ${total.failed} failed`);
Deno.exit(total.failed === 0 ? 0 : 1);
