import type { Config } from "@/lib/app/settings/config.ts";
import { AppError } from "@/lib/base/errors.ts";
import { summarize } from "@/lib/users/model/summarize.ts";
import type { Draft } from "./build_draft.ts";
import { emailClaims, loginIdClaim } from "./email_policy.ts";
import type { Holders } from "./holders.ts";

export function emailTaken(byPolicy: boolean): AppError {
  const message = byPolicy
    ? "email: another user has this local part in one of the company's domains"
    : "email: another user has this address";
  const code = byPolicy ? "local_part_taken" : "email_taken";
  return new AppError(409, code, message, { field: "email" });
}

/** The email and the login IDs that a draft gives a user anew. */
export function newIdentifiers(
  { before, after }: Draft,
  config: Config,
): { email: string | null; loginIds: string[] } {
  const [was, now] = [summarize(before, [], config), summarize(after, [], config)];
  const held = was.loginIds.map(loginIdClaim);
  return {
    email: now.email && now.email.toLowerCase() !== was.email.toLowerCase() ? now.email : null,
    loginIds: now.loginIds.filter((loginId) => !held.includes(loginIdClaim(loginId))),
  };
}

/** @throws {AppError} 409 naming the field that clashes with another user's. */
export async function requireUnique(draft: Draft, holders: Holders, config: Config): Promise<void> {
  const { email, loginIds } = newIdentifiers(draft, config);
  const isOther = ({ id }: { id: string }): boolean => id !== draft.before.id;
  if (email !== null && (await holders.rivals(email, draft.before.id)).length > 0) {
    throw emailTaken(!(await holders.of("email", email)).some(isOther));
  }
  for (const loginId of loginIds) {
    if (!(await holders.of("loginIds", loginId)).some(isOther)) continue;
    const message = "loginIds: another user has this login ID";
    throw new AppError(409, "login_id_taken", message, { field: "loginIds" });
  }
}

/**
 * Adds what a draft uses up to `claimed`, which holds the same for the writes before it.
 * @throws {AppError} 409 `repeated_in_batch`, and then adds nothing.
 */
export function claim(draft: Draft, claimed: Set<string>, config: Config): void {
  const { email, loginIds } = newIdentifiers(draft, config);
  const claims = {
    id: draft.before.id ? [`user ${draft.before.id}`] : [],
    email: email === null ? [] : emailClaims(email, config),
    loginIds: loginIds.map(loginIdClaim),
  };
  for (const [field, names] of Object.entries(claims)) {
    if (!names.some((name) => claimed.has(name))) continue;
    const what = { id: "user", email: "address or local part" }[field] ?? "login ID";
    const message = `${field}: an earlier row has the same ${what}`;
    throw new AppError(409, "repeated_in_batch", message, { field });
  }
  for (const name of Object.values(claims).flat()) claimed.add(name);
}
