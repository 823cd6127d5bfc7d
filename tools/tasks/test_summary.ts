interface Case {
  name: string;
  outcome: "passed" | "failed" | "skipped";
}

const TEST_CASE = /<testcase name="([^"]*)"[^>]*?(?:\/>|>(.*?)<\/testcase>)/gs;
const FAILED_STEPS = /<failure message="\d+ test steps? failed"/;

function outcomeOf(body: string): Case["outcome"] {
  if (/<(failure|error)/.test(body)) return "failed";
  return /<skipped/.test(body) ? "skipped" : "passed";
}

/**
 * `N passed, N failed` from Deno's JUnit report, counting each `it` where Deno counts each
 * top-level `describe`. A group counts only when it fails by itself, as in a hook, and so does a
 * run that failed outside any test, as when a file does not load.
 */
export function summarise(junit: string, succeeded: boolean): string {
  const cases = [...junit.matchAll(TEST_CASE)]
    .filter(([, , body = ""]) => !FAILED_STEPS.test(body))
    .map(([, name = "", body = ""]): Case => ({ name, outcome: outcomeOf(body) }));
  const isGroup = (name: string): boolean =>
    cases.some((other) => other.name.startsWith(`${name} &gt; `));
  const counted = cases.filter(({ name, outcome }) => outcome === "failed" || !isGroup(name));
  const count = (outcome: Case["outcome"]): number =>
    counted.filter((each) => each.outcome === outcome).length;
  const failed = Math.max(count("failed"), succeeded ? 0 : 1);
  const skipped = count("skipped") > 0 ? `, ${count("skipped")} skipped` : "";
  return `${count("passed")} passed, ${failed} failed${skipped}`;
}
