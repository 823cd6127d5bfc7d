import { z } from "zod";
import type { Actor } from "@/lib/access/access.ts";
import type { Services } from "@/lib/app/services.ts";
import { AppError } from "@/lib/base/errors.ts";
import { changeUser } from "@/lib/users/write/act_on_user.ts";
import { versionConflict } from "@/lib/users/write/errors.ts";
import type { Receipt } from "@/lib/users/write/save_user.ts";

export const verifyRequestSchema = z.strictObject({
  value: z.string().trim().min(1).max(1000).describe("One of the user's addresses, in any case"),
});

/**
 * Marks an address verified. One that already is stays as it is.
 * @throws {AppError} 404 `address_not_found`, or 409 `version_conflict`.
 */
export function verifyAddress(
  services: Services,
  actor: Actor,
  id: string,
  value: string,
): Promise<Receipt> {
  const act = { id, action: "user.verify_address", permission: "manage" } as const;
  return changeUser(services, actor, act, async ({ id, verifiable_addresses: addresses = [] }) => {
    const index = addresses.findIndex((one) => one.value.toLowerCase() === value.toLowerCase());
    const address = addresses[index];
    if (!address) {
      const message = "value is not among the addresses that Kratos verifies for this user";
      throw new AppError(404, "address_not_found", message, { field: "value" });
    }
    if (address.verified) return;

    // A patch picks an address by position, and cannot test it. Writing the value too means that
    // an address which the user has put there since is not the one that gets verified.
    const changes = {
      value: address.value,
      verified: true,
      status: "completed",
      verified_at: new Date().toISOString(),
    };
    const saved = await services.kratos.patch(
      id,
      Object.entries(changes).map(([key, value]) => (
        { op: "replace", path: `/verifiable_addresses/${index}/${key}`, value }
      )),
    );
    if (!saved.verifiable_addresses?.some((one) => one.verified && one.value === address.value)) {
      throw versionConflict();
    }
  });
}
