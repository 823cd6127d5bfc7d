import { z } from "zod";
import type { Actor } from "@/lib/access/access.ts";
import type { Services } from "@/lib/app/services.ts";
import { AppError } from "@/lib/base/errors.ts";
import { actOnUser } from "@/lib/users/write/act_on_user.ts";

const MAX_LIFETIME_SECONDS = 30 * 24 * 60 * 60;

export const recoveryRequestSchema = z.strictObject({
  method: z.enum(["code", "link"]).default("code"),
  expiresInSeconds: z.int().min(1).max(MAX_LIFETIME_SECONDS).optional()
    .describe("Up to 30 days. By default, the lifespan in Kratos's configuration"),
});
export const recoverySchema = z.object({
  link: z.string().describe("The page on which to enter the code, or the one-time link"),
  code: z.string().optional(),
  expiresAt: z.string(),
});

export type IssuedRecovery = z.output<typeof recoverySchema>;

/** @throws {AppError} 409 `user_inactive` or `recovery_disabled`. */
export function issueRecovery(
  services: Services,
  actor: Actor,
  id: string,
  { method, expiresInSeconds }: z.output<typeof recoveryRequestSchema>,
): Promise<IssuedRecovery> {
  const detail = expiresInSeconds ? { expiresInSeconds } : undefined;
  const act = { id, action: `user.recovery_${method}`, permission: "support", detail } as const;
  return actOnUser(services, actor, act, async (identity) => {
    if (identity.state === "inactive") {
      throw new AppError(409, "user_inactive", "only an active user can recover their account");
    }
    if (method === "code") await services.kratosPublic.requireRecoveryForm();
    const issue = method === "code" ? "recoveryCode" : "recoveryLink";
    return await services.kratosSessions[issue](identity.id, expiresInSeconds);
  });
}
