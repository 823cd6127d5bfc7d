import { startWorld, type WorldOptions } from "./world.ts";

export const USERS = "/v1/admin/users";

export type Managing = Awaited<ReturnType<typeof startManaging>>;

/** A world in which a.example and b.example share their local parts, with shorthands for writes. */
export async function startManaging(options: WorldOptions = {}) {
  const emailPolicy = { domainGroups: [["a.example", "b.example"]] };
  const world = await startWorld({ ...options, config: { emailPolicy, ...options.config } });
  let count = 0;
  const email = () => `person${++count}@c.example`;

  return Object.assign(world, {
    email,
    create: (json: object, as?: string) => world.api(USERS, { json, as }),
    edit: (id: string, json: object, as?: string) =>
      world.api(`${USERS}/${id}`, { method: "PATCH", json, as }),
    remove: (id: string, as?: string) => world.api(`${USERS}/${id}`, { method: "DELETE", as }),
    /** Puts a user whose primary tenant has this slug into Kratos. */
    member: (slug: string, metadata: object = {}) =>
      world.addUser({ email: email() }, {
        metadata_public: { tenant_id: world.tenant(slug).id, ...metadata },
      }),
    audit: () => world.logs.map((line) => JSON.parse(line)).filter((one) => one.event === "audit"),
  });
}
