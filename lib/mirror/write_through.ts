import { z } from "zod";
import type { Telemetry } from "@/lib/app/telemetry.ts";
import { messageOf } from "@/lib/base/errors.ts";
import type { UnknownWrite } from "@/lib/ory/connection.ts";
import { isUuid } from "@/lib/ory/identity.ts";
import type { UserSummary } from "@/lib/users/model/summary.ts";
import { readSummaries } from "./index/entries.ts";
import { type MirrorParts, refreshUsers } from "./refresh.ts";

/** What Kratos's web hook sends. Only the id counts: the identity itself is read from Kratos. */
export const hookBodySchema = z.object({ identity_id: z.guid("must be an identity id (a UUID)") });

export const hookReplySchema = z.object({
  searchable: z.boolean().describe("False if the mirror could not follow, and has turned stale"),
});

/** What a write tells the mirror while it runs. */
export interface WriteTracker {
  /**
   * Names a user that the write changes. Call it before the change wherever the id is known. Keto is
   * not asked about a user whom the write has just created without memberships.
   */
  touch(id: string, facts?: { isNewWithoutMemberships: boolean }): void;
}

interface Written<Value> {
  value: Value;
  /** False if the mirror could not follow, and has turned `stale`. */
  searchable: boolean;
}

/** Keeps the mirror in step with single changes to Kratos and Keto, or makes it say that it is not. */
export class WriteThrough {
  constructor(
    private readonly parts: MirrorParts,
    private readonly telemetry: Telemetry,
    private readonly onChange: () => void,
  ) {}

  /**
   * Runs a write of a few seconds at most, then mirrors the users it touched, also if it threw.
   * Throws only what `write` throws. A call with an unknown outcome needs nothing from `write`: the
   * connection that made it calls `unknownWrite`.
   */
  async around<Value>(write: (tracker: WriteTracker) => Promise<Value>): Promise<Written<Value>> {
    const { control } = this.parts;
    const reportBack = await control.announceWrite().catch(() => null);
    const touched = new Set<string>();
    const unjoined = new Set<string>();
    const touch: WriteTracker["touch"] = (id, facts) => {
      touched.add(id);
      if (facts?.isNewWithoutMemberships) unjoined.add(id);
    };
    const settle = async (): Promise<boolean> => {
      this.onChange();
      const mirrored = await this.repair(touched, unjoined);
      if (!mirrored) await control.doubt("missed_write");
      await reportBack?.().catch(() => {});
      return mirrored;
    };

    let value: Value;
    try {
      value = await write({ touch });
    } catch (error) {
      await settle();
      throw error;
    }
    return { value, searchable: await settle() };
  }

  /** Turns the mirror `stale` for a write that Kratos or Keto may have committed. Never throws. */
  async unknownWrite({ mayCommitLater }: UnknownWrite): Promise<void> {
    this.onChange();
    this.telemetry.log("warn", "write_outcome_unknown", { mayCommitLater });
    await this.parts.control.doubtUnknownWrite(mayCommitLater);
  }

  /** Mirrors a change that was made elsewhere. False if it could not, which makes the mirror `stale`. */
  async follow(id: string): Promise<boolean> {
    return (await this.around(({ touch }) => Promise.resolve(touch(id)))).searchable;
  }

  /** Takes a user just read from Kratos (null if there is none), and repairs an entry that differs. */
  async notice(id: string, user: UserSummary | null): Promise<void> {
    if (!isUuid(id)) return;
    const stored = await this.#storedSummary(id.toLowerCase()).catch(() => undefined);
    if (stored === undefined || stored === (user && JSON.stringify(user))) return;
    if (!await this.repair([id])) await this.parts.control.doubt("missed_write");
  }

  /** Makes the mirror agree with Kratos on these users, if it can. Never throws. */
  async repair(ids: Iterable<string>, unjoined?: ReadonlySet<string>): Promise<boolean> {
    try {
      await refreshUsers(this.parts, [...ids].map((id) => id.toLowerCase()), undefined, unjoined);
      return true;
    } catch (error) {
      this.telemetry.log("warn", "mirror_write_failed", { error: messageOf(error) });
      this.telemetry.count("roster_mirror_write_failures_total");
      return false;
    }
  }

  async #storedSummary(id: string): Promise<string | null> {
    const index = await this.parts.control.lastServing();
    return index && (await readSummaries(index.partitions[index.numberOf(id)]!, [id]))[0]!;
  }
}
