/**
 * An export's `baseline` column: who exported the row, and a checksum of each of its cells. With
 * it, an import applies only the cells that were edited in the file, as in a three-way merge.
 * Exports are kept for years, so a change to this format needs a new prefix.
 */
import { crc32 } from "node:zlib";
import type { Actor } from "@/lib/access/access.ts";
import type { Services } from "@/lib/app/services.ts";
import { chunks } from "@/lib/base/batches.ts";
import { belongsTo } from "@/lib/users/model/selection.ts";

const FIELD_DIGITS = 2;
const TEXT_DIGITS = 5;
const FORMAT = /^v1_([\da-f-]{36})_((?:[\da-z]{7}){1,200})$/;
const IDS_PER_LOOKUP = 100;

function checksum(text: string, digits: number): string {
  return (crc32(text) % 36 ** digits).toString(36).padStart(digits, "0");
}

function token(field: string, text: string): string {
  // A spreadsheet may save a cell's line breaks in another spelling.
  return checksum(field, FIELD_DIGITS) + checksum(text.replace(/\r\n?/g, "\n"), TEXT_DIGITS);
}

export function writeBaseline(exporterId: string, cells: readonly [string, string][]): string {
  return `v1_${exporterId}_${cells.map(([field, text]) => token(field, text)).join("")}`;
}

export class Baseline {
  private constructor(readonly exporterId: string, private readonly tokens: readonly string[]) {}

  /** Null unless the cell is the baseline of this id: a copied row brings another user's along. */
  static read(cell: string | undefined, id: string | null): Baseline | null {
    const [, exporterId, tokens] = FORMAT.exec(cell ?? "") ?? [];
    if (!exporterId || id === null) return null;
    const baseline = new Baseline(exporterId, tokens!.match(/.{7}/g)!);
    return baseline.had("id", id) ? baseline : null;
  }

  /** Whether the export had a column for this field. */
  covers(field: string): boolean {
    const start = checksum(field, FIELD_DIGITS);
    return this.tokens.some((one) => one.startsWith(start));
  }

  /** Whether the field was exported with this text. */
  had(field: string, text: string): boolean {
    return this.tokens.includes(token(field, text));
  }
}

/**
 * Whether an export came from this Kratos, given ids from it. Kratos assigns ids itself, so one id
 * in common settles it. A Kratos that holds only the importing admin counts as empty.
 */
export async function isFromThisKratos(
  { origin }: Services,
  actor: Actor,
  ids: readonly string[],
): Promise<boolean> {
  if (ids.includes(actor.id)) return await origin.count() > 1;
  for (const some of chunks(ids, IDS_PER_LOOKUP)) {
    // Users outside the scope are no evidence, or a made-up file could probe for them.
    const users = await origin.users(some);
    if (users.some((user) => belongsTo(user, actor.scope.tenantIds))) return true;
  }
  return false;
}
