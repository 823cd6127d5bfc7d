import type { WorksUser } from "@/tools/stand_ins/works/directory.ts";
import { startWorks } from "@/tools/stand_ins/works/works.ts";
import { type Call, startWorld, type WorldOptions } from "../../support/world.ts";

export type Domain = Awaited<ReturnType<typeof startDomain>>;

export const WRITES = /^(POST|PATCH|PUT|DELETE) \/v1/;

/** A world with a WORKS stand-in, in which only the admin has an account. */
export async function startDomain(options: WorldOptions = {}) {
  const works = await startWorks({ quota: { requests: 100_000, windowSeconds: 60 } });
  const world = await startWorld({ ...options, env: works.env });
  let serial = 0;

  async function reset() {
    works.fault(null);
    world.kratos.fault(null);
    works.directory.users.clear();
    for (const { id } of world.kratos.identities()) {
      if (id !== world.admin.id) world.kratos.remove(id);
    }
    const userName = { lastName: "Admin", firstName: "Root" };
    works.directory.put({ email: world.admin.email, userName, userExternalKey: world.admin.id });
    works.calls.reset();
    world.logs.length = 0;
    await world.sync();
  }
  await reset();

  /** A user and, unless `account` is null, an account that matches but for what is given. */
  function add(
    { status = "active", metadata = {}, ...traits }: Record<string, unknown> = {},
    account: Partial<WorksUser> | null = {},
  ) {
    const email = `user${++serial}@gaon.example`;
    const { id } = world.addUser({ email, name: "김민수", ...traits }, {
      state: status === "active" ? "active" : "inactive",
      metadata_admin: { status },
      metadata_public: metadata,
    });
    const userName = { lastName: "김", firstName: "민수" };
    const made = account &&
      works.directory.put({ email, userName, userExternalKey: id, ...account });
    return { id, email, account: made! };
  }

  /** Syncs the mirror and compares. */
  async function compare(query = "limit=200") {
    await world.sync();
    const { status, body } = await world.api(`/v1/admin/works/comparison?${query}`);
    if (status !== 200) throw new Error(`the comparison answered ${status}: ${body.error.message}`);
    return {
      ...body,
      row: (id: string) => body.items.find((row: { id: string }) => row.id === id),
    };
  }

  return {
    world,
    works,
    reset,
    add,
    compare,
    apply: (rows: unknown[], more: object = {}, call: Call = {}) =>
      world.api("/v1/admin/works/apply", { json: { rows, ...more }, ...call }),
    audits: () =>
      world.logs.map((line) => JSON.parse(line)).filter(({ event }) => event === "audit"),
    stop: () => Promise.all([world.stop(), works.stop()]),
  };
}
