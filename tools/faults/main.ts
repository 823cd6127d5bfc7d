/** The fault test, over many seeds. Exits with 1 if any fails. */
import { readFlags, wholeNumber } from "@/cli/flags.ts";
import { build } from "@/cli/launcher/start.ts";
import { messageOf } from "@/lib/base/errors.ts";
import { Rig } from "./rig.ts";
import { faultsOf, runSeed } from "./scenario.ts";

const flags = readFlags("deno task test:faults [--seeds 200] [--from 0]", {
  seeds: { type: "string", default: "200" },
  from: { type: "string", default: "0" },
});
const seeds = wholeNumber("--seeds", flags.seeds, 1, 100_000);
const from = wholeNumber("--from", flags.from, 0, 2 ** 30);
if (await build() !== 0) Deno.exit(2);

const total = { failed: 0, writes: 0, readyAnswers: 0, otherAnswers: 0 };
let rig = await Rig.start();
for (let seed = from; seed < from + seeds; seed++) {
  const name = `seed ${seed} (${faultsOf(seed).join("; ")})`;
  try {
    const tally = await runSeed(rig, seed);
    for (const key of ["writes", "readyAnswers", "otherAnswers"] as const) total[key] += tally[key];
    console.log(`ok     ${name}`);
  } catch (error) {
    total.failed++;
    console.log(`FAILED ${name}: ${messageOf(error).slice(0, 2000)}`);
    await rig[Symbol.asyncDispose]();
    rig = await Rig.start();
  }
}
await rig[Symbol.asyncDispose]();

console.log(
  `${total.writes} acknowledged writes, each read back: ${total.readyAnswers} answers were ready ` +
    `and right, ${total.otherAnswers} did not claim to be ready.`,
);
console.log(`${seeds - total.failed} passed, ${total.failed} failed`);
Deno.exit(total.failed === 0 ? 0 : 1);
