import type { Role } from "@/lib/ory/grant.ts";
import { DEFAULT_KETO_CONFIG as names } from "@/lib/ory/keto_config.ts";
import { listen } from "../port.ts";
import { type Calls, type FaultRule, Traffic } from "../traffic.ts";
import { ketoRoutes } from "./routes.ts";
import { parseTuple, type Tuple, TupleStore } from "./tuple_store.ts";

/** A running Keto stand-in. Its methods change the data directly, and count as no call. */
export interface KetoStandIn {
  readUrl: string;
  writeUrl: string;
  calls: Calls;
  /** The role is `admin` unless one is given. */
  grantGlobal(userId: string, role?: Role): void;
  grantTenant(userId: string, tenantId: string, role?: Role): void;
  join(userId: string, tenantId: string): void;
  revokeGlobal(userId: string): void;
  revokeTenant(userId: string, tenantId: string): void;
  leave(userId: string, tenantId: string): void;
  /** Stores tuples in Keto's notation: `Group:ops#members@<subject_id>` or `…@(User:<id>)`. */
  put(...tuples: string[]): void;
  tuples(): Tuple[];
  /** Sets how requests fail from now on; null ends it. */
  fault(rule: FaultRule<"read" | "write"> | null): void;
  stop(): Promise<void>;
}

/** Starts an empty in-memory imitation of Keto v26.2.0 on two free loopback ports. */
export async function startKeto(
  { namespaces = [names.user, "Group", names.system, names.tenant] }: { namespaces?: string[] } =
    {},
): Promise<KetoStandIn> {
  const store = new TupleStore();
  const traffic = new Traffic<"read" | "write">();
  const routes = ketoRoutes(store, namespaces);
  const read = await listen({ name: "read", routes: routes.read, traffic });
  const write = await listen({ name: "write", routes: routes.write, traffic });

  const tuple = (userId: string, namespace: string, object: string, relation: string): Tuple => (
    {
      namespace,
      object,
      relation,
      subject_set: { namespace: names.user, object: userId, relation: "" },
    }
  );
  const { system, global, tenant, admins, members } = names;
  const relations = { admin: admins, helpdesk: names.helpdesk, viewer: names.viewers };
  return {
    readUrl: read.url,
    writeUrl: write.url,
    calls: traffic.calls,
    grantGlobal: (id, role = "admin") => store.insert(tuple(id, system, global, relations[role])),
    grantTenant: (id, tenantId, role = "admin") =>
      store.insert(tuple(id, tenant, tenantId, relations[role])),
    join: (id, tenantId) => store.insert(tuple(id, tenant, tenantId, members)),
    revokeGlobal: (id) => store.delete(tuple(id, system, global, admins)),
    revokeTenant: (id, tenantId) => store.delete(tuple(id, tenant, tenantId, admins)),
    leave: (id, tenantId) => store.delete(tuple(id, tenant, tenantId, members)),
    put: (...tuples) => tuples.forEach((text) => store.insert(parseTuple(text))),
    tuples: () => store.find({}).map((row) => row.tuple).toArray(),
    fault: (rule) => void (traffic.rule = rule),
    stop: async () => void await Promise.all([read.stop(), write.stop()]),
  };
}
