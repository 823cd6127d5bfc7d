// What `@std/testing/bdd` finds on a network without JSR. As in std, a top-level `describe` is one
// Deno test and all that it holds are steps, so both report and filter alike.
type Body = () => unknown;
type Options = { ignore?: boolean };
type Definition = [name: string, body: Body] | [name: string, options: Options, body: Body];
type Hook = "beforeAll" | "afterAll" | "beforeEach" | "afterEach";
type Run = (t: Deno.TestContext, outer: Suite[]) => Promise<void>;
type Suite = Record<Hook, Body[]> & { steps: (Options & { name: string; run: Run })[] };

let open: Suite | undefined;
let registered = false;

function add(name: string, options: Options, run: Run): void {
  if (open) return void open.steps.push({ ...options, name, run });
  registered = true;
  Deno.test({ ...options, name, fn: (t) => run(t, []) });
}

async function runAll(hooks: Body[]): Promise<void> {
  for (const hook of hooks) await hook();
}

function addSuite(name: string, options: Options): Suite {
  const suite: Suite = { beforeAll: [], afterAll: [], beforeEach: [], afterEach: [], steps: [] };
  add(name, options, async (t, outer) => {
    await runAll(suite.beforeAll);
    for (const { name, ignore, run } of suite.steps) {
      await t.step({ name, ignore, fn: (step) => run(step, [...outer, suite]) });
    }
    await runAll(suite.afterAll);
  });
  return suite;
}

type Define = (...definition: Definition) => void;

function definer(
  define: (name: string, options: Options, body: Body) => void,
): Define & { skip: Define; ignore: Define } {
  const using = (forced: Options): Define => (...args) => {
    if (args.length === 2) define(args[0], forced, args[1]);
    else define(args[0], { ...args[1], ...forced }, args[2]);
  };
  return Object.assign(using({}), {
    skip: using({ ignore: true }),
    ignore: using({ ignore: true }),
  });
}

export const describe = definer((name, options, body) => {
  const outer = open;
  open = addSuite(name, options);
  if (!options.ignore) body();
  open = outer;
});

export const it = definer((name, options, body) =>
  add(name, options, async (_, suites) => {
    await runAll(suites.flatMap((suite) => suite.beforeEach));
    try {
      await body();
    } finally {
      await runAll(suites.toReversed().flatMap((suite) => suite.afterEach));
    }
  })
);

const hook = (kind: Hook) => (body: Body): void => {
  if (!open && registered) throw new Error(`A file's own ${kind} must come before its tests.`);
  (open ??= addSuite("global", {}))[kind].push(body);
};

export const beforeAll = hook("beforeAll");
export const afterAll = hook("afterAll");
export const beforeEach = hook("beforeEach");
export const afterEach = hook("afterEach");
