import { z } from "zod";

/** What Kratos's web hook sends. Only the id counts: the identity itself is read from Kratos. */
export const hookBodySchema = z.object({ identity_id: z.guid("must be an identity id (a UUID)") });

export const hookReplySchema = z.object({
  searchable: z.boolean().describe("False if the mirror could not follow, and has turned stale"),
});
