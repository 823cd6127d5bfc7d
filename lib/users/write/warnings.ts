import { z } from "zod";
import { isObject } from "@/lib/base/json.ts";
import type { Draft } from "./build_draft.ts";

export const writeWarningSchema = z.object({
  code: z.enum(["recovery_outlives_address"]),
  message: z.string(),
});

export type WriteWarning = z.output<typeof writeWarningSchema>;

function holdsAddress(value: unknown, address: string): boolean {
  if (typeof value === "string") return value.trim().toLowerCase() === address;
  return (isObject(value) || Array.isArray(value)) &&
    Object.values(value).some((member) => holdsAddress(member, address));
}

/** What the admin should know about a write that succeeds. */
export function warningsOf({ before, after, fields }: Draft): WriteWarning[] {
  const losesAddress = (before.id !== "" && fields.includes("email")) ||
    before.recovery_addresses?.some(({ value }) =>
      holdsAddress(before.traits, value) && !holdsAddress(after.traits, value)
    );
  if (!losesAddress) return [];
  // Kratos lists no recovery tokens, so Roster cannot tell whether one is outstanding.
  const message = "a recovery link or code that an admin issued earlier still works until it " +
    "expires; Kratos cannot withdraw it";
  return [{ code: "recovery_outlives_address", message }];
}
