import type { Config } from "@/lib/app/settings/config.ts";
import type { Pair } from "@/lib/comparisons/shared/matcher.ts";
import type { ComparedField, Difference } from "@/lib/comparisons/shared/report.ts";
import { plain, sameName, samePhone, sameText } from "@/lib/comparisons/shared/sameness.ts";
import { isUuid } from "@/lib/ory/identity.ts";
import type { UserSummary } from "@/lib/users/model/summary.ts";
import type { Account } from "./account.ts";
import { rejectionNote, type Wanted } from "./fields.ts";
import { type Action, ACTIONS, type WorksNote, type WorksRow } from "./schemas.ts";

const PROFILE = ["email", "name", "phone", "employeeNumber"] as const;

/** Starts the id of a row that has no Kratos user. */
const ACCOUNT_ROW = "works:";

/** A row, and the fields that its create or update would write. */
export interface WorksStep {
  row: WorksRow;
  writes: ComparedField[];
}

/** Decides, for a user and their account, what differs and what may be done about it. */
export class WorksPlanner {
  /** A domain's settings can hide a field, and then no account has it. */
  readonly notCompared: ComparedField[];
  readonly #byEmail: ReadonlyMap<string, Account>;
  readonly #deletedKeys: ReadonlySet<string>;
  readonly #domains: ReadonlySet<string>;
  /** Whether WORKS is known to refuse every domain but `#domains`. */
  readonly #knowsAllDomains: boolean;

  constructor(private readonly config: Config, accounts: readonly Account[]) {
    const isMapped = config.works.employeeNumber in config.searchableMetadata;
    this.notCompared = (["phone", "employeeNumber"] as const).filter((field) =>
      field === "employeeNumber" && !isMapped ||
      accounts.length > 0 && accounts.every((account) => account[field] === undefined)
    );
    this.#byEmail = new Map(accounts.map((account) => [plain(account.email), account]));
    this.#deletedKeys = new Set(accounts.filter((a) => a.isDeleted).map(({ key }) => plain(key)));
    const { domains } = config.works;
    this.#domains = new Set(domains ?? accounts.map(({ email }) => domainOf(email)));
    // A plan without mail has `id@groupname` accounts, and no way to register a domain.
    this.#knowsAllDomains = domains !== undefined ||
      accounts.length > 0 && this.#domains.values().every((domain) => !domain.includes("."));
  }

  wanted({ id, email, name, phone, status, metadata }: UserSummary): Wanted {
    const { employeeNumber, suspendedStatuses } = this.config.works;
    const isSuspended = suspendedStatuses.some((one) => one === status);
    return {
      id,
      email,
      name,
      phone,
      employeeNumber: metadata[employeeNumber] ?? null,
      isSuspended,
    };
  }

  plan({ user, copy: account, matchedBy }: Pair<Wanted, Account>): WorksStep {
    const { name, email } = user ?? account;
    const row: WorksRow = {
      id: user?.id ?? ACCOUNT_ROW + account!.id,
      kind: user ? account ? "same" : "onlyInKratos" : "onlyInWorks",
      kratosId: user?.id ?? null,
      copyId: account?.id ?? null,
      matchedBy,
      name,
      email,
      differences: [],
      actions: [],
      notes: [],
    };
    let writes: ComparedField[] = [];
    if (user && account) writes = this.#planChanges(row, user, account);
    else if (user) writes = this.#planCreation(row, user);
    else if (!isUuid(account.key ?? "")) row.notes.push("unlinked");
    else if (!account.isSuspended) planSuspension(row, account, "suspend");
    const writesEmail = writes.includes("email") && row.actions.length > 0;
    if (writesEmail && this.#domains.size > 0 && !this.#domains.has(domainOf(email))) {
      row.notes.push("unused_domain");
    }
    row.actions = ACTIONS.filter((action) => row.actions.includes(action));
    return { row, writes };
  }

  #planCreation(row: WorksRow, user: Wanted): ComparedField[] {
    const fields = this.#compared();
    if (user.isSuspended) row.notes = ["inactive"];
    else if (this.#deletedKeys.has(user.id)) row.notes = ["deleted_in_works"];
    else row.notes = fields.flatMap((field) => this.#rejectionNote(user, field) ?? []);
    if (row.notes.length === 0) row.actions.push("create");
    return fields;
  }

  #planChanges(row: WorksRow, user: Wanted, account: Account): ComparedField[] {
    row.differences = this.#compared().filter((field) => !this.#agree(user, account, field))
      .map((field): Difference => ({ field, kratos: user[field], copy: account[field] ?? null }));
    const writes: ComparedField[] = [];
    for (const { field } of row.differences) {
      const note = this.#rejectionNote(user, field);
      if (note) row.notes.push(note);
      else writes.push(field);
    }
    if (writes.length > 0) row.actions.push("update");
    if (user.isSuspended !== account.isSuspended) {
      const [kratos, copy] = [String(user.isSuspended), String(account.isSuspended)];
      row.differences.push({ field: "suspended", kratos, copy });
      planSuspension(row, account, user.isSuspended ? "suspend" : "unsuspend");
    }
    if (row.differences.length > 0) row.kind = "different";
    return writes;
  }

  #compared(): typeof PROFILE[number][] {
    return PROFILE.filter((field) => !this.notCompared.includes(field));
  }

  #agree(user: Wanted, account: Account, field: typeof PROFILE[number]): boolean {
    const { lastName: last, firstName: first, phone = null } = account;
    if (field === "phone") return samePhone(user.phone, phone, this.config.phoneRegion);
    if (field !== "name") return sameText(user[field], account[field] ?? null);
    return sameName(user.name, `${last} ${first}`) || sameText(user.name, first + last);
  }

  #rejectionNote(user: Wanted, field: ComparedField): WorksNote | null {
    const holder = field === "email" && this.#byEmail.get(plain(user.email));
    if (holder) return holder.isDeleted ? "deleted_in_works" : "email_taken";
    const isForeign = field === "email" && this.#knowsAllDomains &&
      !this.#domains.has(domainOf(user.email));
    return rejectionNote(user, field) ?? (isForeign ? "foreign_domain" : null);
  }
}

function domainOf(email: string): string {
  return plain(email.slice(email.lastIndexOf("@") + 1));
}

function planSuspension(row: WorksRow, account: Account, action: Action): void {
  // Only what an admin suspended is lifted: any other reason, or none, may be a security lock.
  if (action === "unsuspend" && account.suspendedReason !== "MASTER") row.notes.push("login_lock");
  else if (action === "suspend" && account.isAdministrator) row.notes.push("administrator");
  else if (action === "suspend" && !account.hasSignedIn) row.notes.push("not_in_use");
  else row.actions.push(action);
}
