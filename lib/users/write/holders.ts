import { globalScope } from "@/lib/access/scope.ts";
import type { Services } from "@/lib/app/services.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import type { PageRequest } from "@/lib/users/model/selection.ts";
import { summarize } from "@/lib/users/model/summarize.ts";
import type { UserSummary } from "@/lib/users/model/summary.ts";
import { parseSearch } from "@/lib/users/search/match.ts";
import { rivalAddresses } from "./email_policy.ts";
import type { Schemas } from "./schemas.ts";

type Kind = "email" | "loginIds";

const CANDIDATES_PER_PAGE = 1000;
const MAX_CANDIDATES = 20_000;

function holds(user: UserSummary, kind: Kind, value: string): boolean {
  return [user[kind]].flat().some((held) => held.trim().toLowerCase() === value);
}

/**
 * Finds who has an email or a login ID, in any tenant. Kratos answers for its identifiers; for other
 * traits the mirror names candidates and Kratos confirms them. One instance asks each question once.
 */
export class Holders {
  readonly #answers = new Map<string, Promise<Identity[]>>();

  constructor(private readonly services: Services, private readonly schemas: Schemas) {}

  of(kind: Kind, text: string): Promise<Identity[]> {
    const value = text.trim().toLowerCase();
    const key = `${kind} ${value}`;
    if (!this.#answers.has(key)) this.#answers.set(key, this.#find(kind, value));
    return this.#answers.get(key)!;
  }

  /** The users, other than `userId`, who keep an address from being free under the email policy. */
  async rivals(email: string, userId: string | null): Promise<Identity[]> {
    const addresses = rivalAddresses(email, this.services.settings.config);
    const found = await Promise.all(addresses.map((address) => this.of("email", address)));
    return found.flat().filter(({ id }) => id !== userId);
  }

  /** Those whom the mirror shows with this value and who still have it. */
  async inMirror(kind: Kind, value: string): Promise<Identity[]> {
    const { sources, tenants, kratos, settings } = this.services;
    const everyone = globalScope(await tenants.tree());
    const request: PageRequest = {
      terms: parseSearch(value),
      tenantIds: null,
      status: null,
      sort: "createdAt",
      direction: "asc",
      after: null,
      limit: CANDIDATES_PER_PAGE,
    };
    const ids: string[] = [];
    for (let read = 0; read < MAX_CANDIDATES; read += CANDIDATES_PER_PAGE) {
      const { value: rows } = await sources.read(everyone, (source) => source.page(request));
      ids.push(...rows.filter(({ user }) => holds(user, kind, value)).map(({ id }) => id));
      if (rows.length < CANDIDATES_PER_PAGE) break;
      request.after = rows.at(-1)!;
    }
    return (await kratos.getMany(ids))
      .filter((identity) => holds(summarize(identity, [], settings.config), kind, value));
  }

  async #find(kind: Kind, value: string): Promise<Identity[]> {
    if (value === "") return [];
    const found = await this.services.kratos.findByIdentifier(value);
    return found.length > 0 || this.#kratosKnowsAll(kind) ? found : this.inMirror(kind, value);
  }

  #kratosKnowsAll(kind: Kind): boolean {
    const pointers = [this.services.settings.config.fields[kind]].flat();
    return this.schemas.all.every((schema) => {
      const inUse = pointers.filter((at) => schema.at(at) || !at.startsWith("/traits/"));
      return inUse.length > 0 && inUse.every((pointer) => schema.isIdentifier(pointer));
    });
  }
}
