import type { TenantDirectory } from "@/lib/tenants/directory/directory.ts";
import type { Requester } from "./access.ts";
import { globalScope, type Scope } from "./scope.ts";

/** Whoever a command runs for. */
export interface Actor {
  /** An admin's identity id, or `cli`. */
  id: string;
  scope: Scope;
}

export function actorOf({ identity, scope }: Requester): Actor {
  return { id: identity.id, scope };
}

/** An operator at the command line, who could reach Kratos's admin API anyway. */
export async function operator(tenants: TenantDirectory): Promise<Actor> {
  return { id: "cli", scope: globalScope(await tenants.tree()) };
}
