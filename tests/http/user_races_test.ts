import { expect } from "@std/expect";
import { afterAll, afterEach, beforeAll, describe, it } from "@std/testing/bdd";
import { eventually } from "../support/eventually.ts";
import { type Managing, startManaging, USERS } from "../support/managing.ts";

let world: Managing;
let second: Awaited<ReturnType<Managing["startApp"]>>;
beforeAll(async () => {
  world = await startManaging();
  second = await world.startApp();
});
afterEach(() => world.kratos.fault(null));
afterAll(() => world.stop());

const holders = (local: string) =>
  [...world.kratos.identities()].filter(({ traits }) => traits.email.startsWith(`${local}@`));

/** Sends one write to each instance at once, and gives the statuses in order. */
async function race(method: string, ...writes: [path: string, json: object][]) {
  const replies = await Promise.all(
    writes.map(([path, json], at) => [world, second][at % 2].api(path, { method, json })),
  );
  return replies.map(({ status }) => status).sort();
}

/** Holds Kratos's first two writes until both have arrived, so both have passed their checks. */
function makeWritesCollide() {
  const { promise, resolve } = Promise.withResolvers<void>();
  let arrived = 0;
  world.kratos.fault(async ({ method }) => {
    if (method !== "PATCH") return;
    if (++arrived === 2) resolve();
    await promise;
  });
}

describe("the email policy", () => {
  it("gives a local part to one user in a group, even one whom the mirror lacks", async () => {
    world.addUser({ email: "GDHong@a.example" });
    const { status, body } = await world.create({ email: "gdhong@b.example" });
    expect([status, body.error.code, body.error.field]).toEqual([409, "local_part_taken", "email"]);
    expect((await world.create({ email: "gdhong@A.example" })).body.error.code).toBe("email_taken");
    expect((await world.edit(world.member("soft").id, { email: "gdhong@b.example" })).status).toBe(
      409,
    );
    expect((await world.create({ email: "gdhong@c.example" })).status).toBe(201);
  });

  it("lets a user take their local part to another domain of the group", async () => {
    const { id } = world.addUser({ email: "mover@a.example" });
    expect((await world.edit(id, { email: "mover@b.example" })).status).toBe(200);
  });

  it("suggests an address that is free throughout the group", async () => {
    const { id } = world.addUser({ email: "mskim@a.example" });
    world.addUser({ email: "mskim2@a.example" });
    const ask = (query: string) => world.api(`/v1/admin/email-availability?email=${query}`);
    expect((await ask("mskim@b.example")).body)
      .toEqual({ available: false, suggestion: "mskim3@b.example" });
    expect((await ask(`mskim@b.example&userId=${id}`)).body.available).toBe(true);
    expect((await ask("mskim")).status).toBe(400);
  });

  it("names a login ID that clashes", async () => {
    world.addUser({ email: world.email(), login_id: "taken" });
    const { status, body } = await world.create({ email: world.email(), loginIds: ["Taken"] });
    expect([status, body.error.field]).toEqual([409, "loginIds"]);
  });
});

describe("two instances with Redis", () => {
  it("let one of four creates have a local part", async () => {
    const writes = ["a", "b", "b", "a"].map((name) => [USERS, { email: `twin@${name}.example` }]);
    expect(await race("POST", ...writes)).toEqual([201, 409, 409, 409]);
    expect(holders("twin")).toHaveLength(1);
  });

  it("let one of two edits of a version through", async () => {
    const path = `${USERS}/${world.member("soft").id}`;
    const { version } = (await world.api(path)).body;
    expect(await race("PATCH", [path, { name: "A", version }], [path, { name: "B", version }]))
      .toEqual([200, 409]);
  });

  it("keep both of two unversioned edits of different fields, and no lock", async () => {
    const { id } = world.addUser({ email: world.email() });
    const path = `${USERS}/${id}`;
    await race("PATCH", [path, { tenantSlug: "soft" }], [path, { metadata: { department: "IT" } }]);
    expect(world.kratos.get(id).metadata_public)
      .toEqual({ tenant_id: world.tenant("soft").id, department: "IT" });
    expect(await world.raw.keys("*lock:*")).toEqual([]);
  });
});

describe("two instances without Redis", () => {
  beforeAll(() => world.redis.kill());

  it("undo one of two creates that both passed the check", async () => {
    makeWritesCollide();
    expect(
      await race("POST", [USERS, { email: "duo@a.example" }], [USERS, { email: "duo@b.example" }]),
    )
      .toEqual([201, 409]);
    expect(holders("duo")).toHaveLength(1);
  });

  it("undo one of two edits that both passed the check", async () => {
    const paths = [world.member("soft"), world.member("soft")].map(({ id }) => `${USERS}/${id}`);
    makeWritesCollide();
    expect(
      await race("PATCH", [paths[0], { email: "pair@a.example" }], [paths[1], {
        email: "pair@b.example",
      }]),
    ).toEqual([200, 409]);
    expect(holders("pair")).toHaveLength(1);
  });

  it("tell the admin whose edit was overwritten", async () => {
    const path = `${USERS}/${world.member("soft").id}`;
    const { version } = (await world.api(path)).body;
    makeWritesCollide();
    expect(await race("PATCH", [path, { name: "A", version }], [path, { name: "B", version }]))
      .toEqual([200, 409]);
  });

  it("keep both of two edits that each make the metadata", async () => {
    const { id } = world.addUser({ email: world.email() });
    const path = `${USERS}/${id}`;
    makeWritesCollide();
    expect(
      await race("PATCH", [path, { tenantSlug: "soft" }], [path, {
        metadata: { department: "IT" },
      }]),
    )
      .toEqual([200, 200]);
    expect(world.kratos.get(id).metadata_public)
      .toEqual({ tenant_id: world.tenant("soft").id, department: "IT" });
  });

  it("save a user, say that they are not yet searchable, and never claim to be ready", async () => {
    const { status, body } = await world.create({ email: world.email() });
    expect(status).toBe(201);
    expect(body).toMatchObject({ searchable: false, warning: "saved, not yet searchable" });
    await world.redis.restart();
    await eventually(async () =>
      expect((await world.api("/v1/admin/mirror")).body.mirrorStatus).toMatch(/stale|empty/)
    );
  });
});
