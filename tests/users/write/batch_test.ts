import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { operator } from "@/lib/access/access.ts";
import { applyWrites } from "@/lib/users/write/apply_writes.ts";
import { planWrites } from "@/lib/users/write/plan_writes.ts";
import { type Managing, startManaging } from "../../support/managing.ts";

let world: Managing;
let cli: Awaited<ReturnType<typeof operator>>;
beforeAll(async () => {
  world = await startManaging();
  cli = await operator(world.services.tenants);
});
afterAll(() => world.stop());

const rows = (...inputs: object[]) => inputs.map((input) => ({ target: "by_email", input }));
const brief = (results) => results.map((one) => one.error?.code ?? one.action);

describe("a batch of writes", () => {
  it("does what its dry run said, and nothing the second time", async () => {
    world.addUser({ email: "Old@c.example", name: "Old" });
    const writes = rows(
      { email: "new@a.example" },
      { email: "NEW@b.example" },
      { email: "old@c.example", name: "Renamed" },
      { email: "not an address" },
    );
    const expected = ["create", "repeated_in_batch", "update", "invalid_field"];
    expect(brief(await planWrites(world.services, cli, writes))).toEqual(expected);
    expect(world.audit()).toEqual([]);
    expect(brief(await applyWrites(world.services, cli, writes))).toEqual(expected);
    expect(world.audit().map(({ actor, outcome }) => `${actor} ${outcome}`))
      .toEqual(["cli success", "cli failure", "cli success", "cli failure"]);
    expect(brief(await applyWrites(world.services, cli, writes)))
      .toEqual(["unchanged", "local_part_taken", "unchanged", "invalid_field"]);
  });

  it("costs one Kratos call a row, and three a hundred rows", async () => {
    const writes = rows(...Array.from({ length: 200 }, () => ({ email: world.email() })));
    world.kratos.calls.reset();
    const outcomes = await applyWrites(world.services, cli, writes);
    expect(new Set(brief(outcomes))).toEqual(new Set(["create"]));
    expect(world.kratos.calls.count(/admin/)).toBeLessThanOrEqual(206);
  });

  it("blames a social login that another user has, and not the email", async () => {
    world.addUser({ email: world.email() }, {
      credentials: { oidc: { identifiers: ["github:7"] } },
    });
    const writes = ["7", "8"].map((subject) => ({
      ...rows({ email: world.email() })[0],
      imported: { socialLogins: [{ provider: "github", subject }], verified: [] },
    }));
    const outcomes = await applyWrites(world.services, cli, writes);
    expect(brief(outcomes)).toEqual(["kratos_conflict", "create"]);
    expect(outcomes[0].error.details.field).toBe("socialLogins");
  });

  it("fails every write with 503 in an outage, and creates nobody twice afterwards", async () => {
    const writes = rows({ email: world.email() }, { email: world.email() });
    world.kratos.fault(({ method }) => method === "PATCH" ? "lose_reply" : undefined);
    const outcomes = await applyWrites(world.services, cli, writes);
    world.kratos.fault(null);
    expect(outcomes.map(({ error }) => error.status)).toEqual([503, 503]);
    expect((await world.services.sources.report(null)).mirrorStatus).toBe("stale");
    expect(brief(await applyWrites(world.services, cli, writes))).toEqual([
      "unchanged",
      "unchanged",
    ]);
  });
});
