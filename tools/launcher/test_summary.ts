interface Case {
  name: string;
  outcome: "passed" | "failed" | "skipped";
}

const TEST_CASE = /<testcase name="([^"]*)"[^>]*?(?:\/>|>(.*?)<\/testcase>)/gs;

/**
 * `N passed, N failed` from Deno's JUnit report, counting each `it` where Deno counts each
 * top-level `describe`. A group counts only when it fails by itself, as in a hook, and so does a
 * run that failed outside any test, as when a file does not load.
 */
export function summarise(junit: string, succeeded: boolean): string {
  const cases = [...junit.matchAll(TEST_CASE)].map(([, name = "", body = ""]): Case => ({
    name,
    outcome: /<(failure|error)/.test(body)
      ? "failed"
      : /<skipped/.test(body)
      ? "skipped"
      : "passed",
  }));
  const counted = cases.filter(({ name, outcome }) => {
    const steps = cases.filter((other) => other.name.startsWith(`${name} &gt; `));
    return steps.length === 0 || outcome === "failed" && steps.every((s) => s.outcome !== "failed");
  });
  const count = (outcome: Case["outcome"]): number =>
    counted.filter((each) => each.outcome === outcome).length;
  const failed = Math.max(count("failed"), succeeded ? 0 : 1);
  const skipped = count("skipped") > 0 ? `, ${count("skipped")} skipped` : "";
  return `${count("passed")} passed, ${failed} failed${skipped}`;
}
