import { AppError } from "@/lib/base/errors.ts";
import type { Grant, UserGrant } from "@/lib/ory/grant.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import type { KratosPublic } from "@/lib/ory/kratos_public.ts";
import type { TenantDirectory } from "@/lib/tenants/directory/directory.ts";
import { globalScope, isGlobal, outrankingIds, type Scope, scopeOf } from "./scope.ts";

/** The admin behind a request. */
export interface Requester {
  /** From the session, so without `metadata_admin`. */
  identity: Identity;
  sessionId: string;
  via: "cookie" | "token";
  grants: Grant[];
  scope: Scope;
}

interface GrantSource {
  grants(userId: string): Promise<Grant[]>;
  allGrants(): Promise<UserGrant[]>;
  globalAdmins(): Promise<string[]>;
  /** What an operator runs, or sets, to make this user a global admin. */
  firstAdminStep(userId: string): Promise<string>;
}

/** Grants for an installation without Keto: the listed identities are global admins. */
export function fixedAdmins(ids: readonly string[]): GrantSource {
  const grant: Grant = { role: "admin", tenantId: null, group: null };
  return {
    grants: (userId) => Promise.resolve(ids.includes(userId) ? [grant] : []),
    allGrants: () => Promise.resolve(ids.map((userId) => ({ ...grant, userId }))),
    globalAdmins: () => Promise.resolve([...ids]),
    firstAdminStep: (userId) => Promise.resolve(`ADMIN_IDS=${userId}`),
  };
}

/** Decides who is asking and what they may see. Nothing is cached, so a revocation acts at once. */
export class Access {
  constructor(
    private readonly sessions: KratosPublic,
    private readonly source: GrantSource,
    private readonly tenants: TenantDirectory,
  ) {}

  grants(userId: string): Promise<Grant[]> {
    return this.source.grants(userId);
  }

  allGrants(): Promise<UserGrant[]> {
    return this.source.allGrants();
  }

  /** The ids of the global admins, active or not. */
  globalAdmins(): Promise<string[]> {
    return this.source.globalAdmins();
  }

  /** The ids of the users who hold a grant beyond this scope. */
  async outranking(scope: Scope): Promise<Set<string>> {
    return outrankingIds(scope, isGlobal(scope) ? [] : await this.source.allGrants());
  }

  /** @throws {AppError} 401 without a full session, 403 without a grant, 503 if it cannot tell. */
  async admit(headers: Headers): Promise<Requester> {
    const session = await this.sessions.whoami(headers);
    if (session.kind === "none") {
      throw new AppError(401, "unauthenticated", "a Kratos session cookie or token is required");
    }
    if (session.kind === "second_factor") {
      throw new AppError(401, "second_factor_required", "this session still needs a second factor");
    }

    const { identity, sessionId, via } = session;
    const grants = await this.grants(identity.id);
    if (grants.length === 0) {
      throw new AppError(403, "forbidden", `identity ${identity.id} holds no grant`, {
        identityId: identity.id,
        firstAdminStep: await this.source.firstAdminStep(identity.id),
      });
    }
    return { identity, sessionId, via, grants, scope: scopeOf(grants, await this.tenants.tree()) };
  }
}

/** Whoever a command runs for. */
export interface Actor {
  /** An admin's identity id, or `cli`. */
  id: string;
  scope: Scope;
}

export function actorOf({ identity, scope }: Requester): Actor {
  return { id: identity.id, scope };
}

export const OPERATOR_ID = "cli";

/** An operator at the command line, who could reach Kratos's admin API anyway. */
export async function operator(tenants: TenantDirectory): Promise<Actor> {
  return { id: OPERATOR_ID, scope: globalScope(await tenants.tree()) };
}
