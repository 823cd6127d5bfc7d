import { setTimeout as sleep } from "node:timers/promises";
import { RateLimit } from "@/lib/access/rate_limit.ts";
import type { Services } from "@/lib/app/services.ts";
import { AppError } from "@/lib/base/errors.ts";
import { isUuid } from "@/lib/ory/identity.ts";
import { passesFilters, type Selection } from "@/lib/users/model/selection.ts";
import type { UserSummary } from "@/lib/users/model/summary.ts";
import { PageCache } from "./page_cache.ts";

/** Look-ups a minute. An admin has this many for each kind of `kindOf`. */
export const LOOK_UPS_PER_ADMIN = 30;
export const LOOK_UPS_PER_INSTANCE = 300;
/** An admin's last look-ups of a minute are kept for searches after which the typing pauses. */
export const RESERVED_LOOK_UPS = 20;
const TYPING_PAUSE_MS = 400;
const REMEMBER_MS = 5000;
const MAX_WAIT_MS = 1000;
/** Longer than a look-up usually takes, whether or not it finds anyone. */
const TIME_STEP_MS = 50;

const NO_IDENTIFIER = /[\s\p{Cc}<>"ㄱ-ㅣ]|^(mailto:|['`“‘([])|[,;:@.]$/iu;

export interface LookUpResult {
  /** The user's id, once they are mirrored, if they are in the selection. */
  id: string | null;
  /** Whether Kratos was not asked, or gave no answer in time. */
  skipped: boolean;
}

export const NOBODY: LookUpResult = { id: null, skipped: false };
const SKIPPED: LookUpResult = { id: null, skipped: true };

interface Found {
  user: UserSummary;
  /** Settles when the mirror has followed, or has failed to. */
  repaired: Promise<void>;
}

/**
 * Null for a search that cannot be an identifier. Any word may be a login ID, so words have a limit
 * of their own, and cannot use up the look-ups of a search that is plainly an identifier.
 */
export function kindOf(search: string): "identifier" | "word" | null {
  if (search.length < 3 || NO_IDENTIFIER.test(search)) return null;
  return isUuid(search) || /.@.+\..{2}|.:./.test(search) ? "identifier" : "word";
}

/** Asks Kratos for the user with a whole id or sign-in identifier, whom the mirror may lack. */
export class LookUp {
  readonly #perAdmin = new RateLimit(LOOK_UPS_PER_ADMIN, "look-ups");
  readonly #perInstance = new RateLimit(LOOK_UPS_PER_INSTANCE, "look-ups");
  readonly #recent = new PageCache<Found[]>(REMEMBER_MS, () => {});
  readonly #waiting = new Set<{ adminId: string; search: string }>();

  constructor(
    private readonly services: Pick<
      Services,
      "kratos" | "keto" | "schemas" | "mirror" | "telemetry"
    >,
  ) {}

  /** Never throws: past a limit, or when Kratos fails or is slow, the look-up is skipped. */
  async find(
    search: string,
    selection: Omit<Selection, "terms">,
    adminId: string,
  ): Promise<LookUpResult> {
    this.#dropTypedOver(adminId, search);
    const kind = kindOf(search);
    if (kind === null) return NOBODY;
    const asker = `${adminId} ${kind}`;
    const remaining = this.#perAdmin.remaining(asker);
    const isReserved = remaining > 0 && remaining <= RESERVED_LOOK_UPS;
    if (isReserved && !await this.#typingPauses(adminId, search)) return SKIPPED;

    const began = performance.now();
    const timer = new AbortController();
    const tooLate = sleep(MAX_WAIT_MS, SKIPPED, { signal: timer.signal }).catch(() => SKIPPED);
    const result = await Promise.race([this.#select(search, selection, asker), tooLate]);
    timer.abort();
    // Finding a user in another tenant takes longer than finding nobody, which must not show.
    if (result.id === null && selection.tenantIds !== null) {
      await sleep(TIME_STEP_MS - (performance.now() - began) % TIME_STEP_MS);
    }
    return result;
  }

  /** Waits, and says whether the admin has left this search as it is. */
  async #typingPauses(adminId: string, search: string): Promise<boolean> {
    const entry = { adminId, search };
    this.#waiting.add(entry);
    await sleep(TYPING_PAUSE_MS);
    return this.#waiting.delete(entry);
  }

  /** Drops the waiting searches that this one lengthens or shortens. */
  #dropTypedOver(adminId: string, search: string): void {
    for (const entry of this.#waiting) {
      if (entry.adminId !== adminId || entry.search === search) continue;
      if (search.startsWith(entry.search) || entry.search.startsWith(search)) {
        this.#waiting.delete(entry);
      }
    }
  }

  async #select(
    search: string,
    selection: Omit<Selection, "terms">,
    asker: string,
  ): Promise<LookUpResult> {
    try {
      const found = await this.#recent.through(`${asker} ${search}`, () => {
        this.#perAdmin.spend(asker);
        this.#perInstance.spend("");
        return this.#ask(search, selection.tenantIds !== null);
      });
      const selected = found.find(({ user }) => passesFilters(user, selection));
      await selected?.repaired;
      return { id: selected?.user.id ?? null, skipped: false };
    } catch (error) {
      this.#count(error instanceof AppError && error.status === 429 ? "limited" : "failed");
      return SKIPPED;
    }
  }

  async #ask(search: string, isScoped: boolean): Promise<Found[]> {
    const { kratos, keto, schemas, mirror } = this.services;
    const identities = isUuid(search)
      ? await kratos.getMany([search])
      : await kratos.findByIdentifier(search);
    // A miss makes the calls of a hit too, so that a slow Keto does not tell them apart.
    if (identities.length === 0 && isScoped) await keto?.joinedTenants(crypto.randomUUID());
    const found = await Promise.all(identities.map(async (identity) => {
      const joined = await keto?.joinedTenants(identity.id);
      const user = (await schemas.load([identity])).summarize(identity, joined);
      return { user, repaired: mirror.writes.notice(user.id, user).catch(() => {}) };
    }));
    this.#count(found.length > 0 ? "found" : "missed");
    return found;
  }

  #count(result: string): void {
    this.services.telemetry.count("roster_search_look_ups_total", { result });
  }
}
