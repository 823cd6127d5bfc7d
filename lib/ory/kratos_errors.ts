import { z } from "zod";
import { AppError } from "@/lib/base/errors.ts";
import type { Reply } from "./connection.ts";

/** Kratos refused a write: 400 `kratos_rejected`, or 409 `kratos_conflict` for a duplicate. */
export class KratosRejection extends AppError {
  override name = "KratosRejection";

  constructor(
    status: 400 | 409,
    /** Kratos's own words. They may quote the input, so they stay out of `message` and logs. */
    readonly reason: string,
  ) {
    super(
      status,
      status === 409 ? "kratos_conflict" : "kratos_rejected",
      status === 409
        ? "Kratos already has an identity with one of these identifiers."
        : "Kratos refused the data as invalid.",
    );
  }
}

/** The `error` member of Kratos's replies. */
export const kratosErrorSchema = z.object({
  code: z.number().optional(),
  id: z.string().optional(),
  message: z.string().optional(),
  reason: z.string().optional(),
});

type KratosError = z.infer<typeof kratosErrorSchema>;

const errorReplySchema = z.object({ error: kratosErrorSchema });

/** The error in a reply, or null when the reply did not come from one of Kratos's handlers. */
export function errorIn(reply: Reply): KratosError | null {
  return errorReplySchema.safeParse(reply.data).data?.error ?? null;
}

/** The most specific text of an error. */
export function reasonOf(error: KratosError | null | undefined): string {
  return error?.reason || error?.message || "Kratos gave no reason.";
}

/** Throws a `KratosRejection` if the reply to a write is 400 or 409. */
export function throwIfRejected(reply: Reply): void {
  if (reply.status === 400 || reply.status === 409) {
    throw new KratosRejection(reply.status, reasonOf(errorIn(reply)));
  }
}

/** Whether Kratos itself says "no such record". A proxy's 404 page is no evidence of that. */
export function isMissing(reply: Reply): boolean {
  return reply.status === 404 && errorIn(reply) !== null;
}

/** Whether the reply failed over an identity whose schema is no longer configured. */
export function isUnreadable(reply: Reply): boolean {
  return reply.status === 500 &&
    /JSON Schema .* could not be found/s.test(errorIn(reply)?.reason ?? "");
}

/** Whether a reason is bcrypt's limit of 72 bytes. Kratos gives it with a 500, before it writes. */
export function isPasswordTooLong(reason: string): boolean {
  return /password must be at most \d+ characters long/.test(reason);
}

/** The error for a recovery that cannot work until `setting` is true in Kratos's configuration. */
export function recoveryDisabled(setting: string): AppError {
  const message = `This recovery cannot work until ${setting} is true in Kratos's configuration.`;
  return new AppError(409, "recovery_disabled", message, { setting });
}

/** The error for acting on an identity that Kratos does not have. */
export function noSuchIdentity(): AppError {
  return new AppError(404, "user_not_found", "Kratos has no user with this id.");
}
