import { parseArgs, type ParseArgsOptionsConfig } from "node:util";
import { messageOf } from "@/lib/base/errors.ts";

type Parsed<Options extends ParseArgsOptionsConfig> = ReturnType<
  typeof parseArgs<{ options: Options; allowPositionals: true }>
>;

/** Says what is wrong with the command line, and exits with 2. */
export function refuse(problem: string): never {
  console.error(problem);
  Deno.exit(2);
}

/** A task's flags, with at most `operands` other arguments in `_`. `--help` prints the usage. */
export function readFlags<const Options extends ParseArgsOptionsConfig>(
  usage: string,
  options: Options,
  operands = 0,
): Parsed<Options>["values"] & { _: string[] } {
  if (Deno.args.includes("--help")) {
    console.log(`Usage: ${usage}`);
    Deno.exit(0);
  }
  try {
    const { values, positionals } = parseArgs({ args: Deno.args, options, allowPositionals: true });
    if (positionals.length > operands) throw new Error(`Unexpected argument ${positionals.at(-1)}`);
    return { ...values, _: positionals };
  } catch (error) {
    refuse(`${messageOf(error).split(". To specify")[0]}\nUsage: ${usage}`);
  }
}

/** A flag's value as a number, which may be written 1_000 or 1,000. */
export function wholeNumber(flag: string, text: string, min: number, max: number): number {
  const number = /^\d[\d_,]*$/.test(text) ? Number(text.replace(/[_,]/g, "")) : NaN;
  if (number >= min && number <= max) return number;
  refuse(`${flag} must be a whole number from ${min} to ${max}, not ${JSON.stringify(text)}`);
}

/** A flag's value, which must be one of `words`. */
export function choice<Word extends string>(
  flag: string,
  text: string,
  words: readonly Word[],
): Word {
  return words.find((word) => word === text) ??
    refuse(`${flag} must be one of ${words.join(", ")}, not ${JSON.stringify(text)}`);
}
