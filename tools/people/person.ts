import type { Identity } from "@/lib/ory/identity.ts";
import type { Secrets } from "@/tools/stand_ins/kratos/kratos.ts";
import { kratosTime } from "@/tools/stand_ins/kratos/time.ts";
import { naming, WELL_KNOWN } from "./naming.ts";
import { Random, scramble, weighted } from "./random.ts";
import { makeSignIn } from "./sign_in.ts";
import type { MadeTenant } from "./tenants.ts";

/** What Kratos and Keto hold about one made-up person. */
export interface Person {
  identity: Identity & {
    traits: {
      email: string;
      name: string | { first: string; last: string };
      login_id?: string;
      phone?: string;
    };
    metadata_public: {
      department: string;
      employee_number: string;
      tenant_id?: string;
      appointments?: { tenant_id: string; title: string }[];
    };
    metadata_admin: { status: string; archived_at?: string } | null;
  };
  secrets: Secrets;
  joinedTenantIds: string[];
}

/** The group's email domains. No local part is used twice across them. */
export const EMAIL_DOMAINS: readonly string[] = [
  "gaon.example",
  "gaon-eng.example",
  "gaonsoft.example",
  "gaon-global.example",
];

const STREAM = 3;
const FIRST_HIRE_MICROS = Date.UTC(2018, 0, 2) * 1000;
const NOW_MICROS = Date.UTC(2026, 5, 30) * 1000;
const TITLES = ["팀장", "파트장", "본부장", "수석연구원", "책임", "자문", "감사", "겸임", "PM"];
/** Null leaves the status to follow from Kratos's state. */
const STATUSES = weighted<{ status: string | null; state: Identity["state"] }>([
  [{ status: "active", state: "active" }, 60],
  [{ status: null, state: "active" }, 28],
  [{ status: "on_leave", state: "inactive" }, 4],
  [{ status: "suspended", state: "inactive" }, 2],
  [{ status: null, state: "inactive" }, 1],
  [{ status: "archived", state: "inactive" }, 5],
]);

/**
 * The person with this index: a pure function of its arguments, so a million need no list.
 * Ids, emails, login IDs and employee numbers are unique within a seed. Indexes 0 to 3 are always
 * the active 홍길동, 이하나, 김민수 and 남궁민.
 */
export function makePerson(
  index: number,
  tenants: readonly Pick<MadeTenant, "id" | "name">[],
  seed = 1,
): Person {
  const random = new Random(seed, STREAM, index);
  const id = random.uuid();
  const isWellKnown = index < WELL_KNOWN.length;
  const { name, localPart } = naming(index, seed);
  // Teams come last in the list, and counting from there makes a few of them very large.
  const position = tenants.length - 1 - Math.floor(random.next() ** 1.8 * tenants.length);
  const primary = tenants[position];

  const domain = EMAIL_DOMAINS[scramble(position) % EMAIL_DOMAINS.length];
  const traits: Person["identity"]["traits"] = {
    email: `${localPart}@${domain}`,
    name: name.trait,
  };
  if (isWellKnown || random.chance(0.85)) {
    traits.login_id = `${name.family}${name.initials}${String(index).padStart(3, "0")}`;
  }
  if (isWellKnown || random.chance(0.88)) traits.phone = makePhone(random, name.dialling);

  const metadata: Person["identity"]["metadata_public"] = {
    department: primary?.name ?? "경영지원팀",
    employee_number: `E${10000 + index}`,
  };
  let joinedTenantIds: string[] = [];
  if (primary) {
    metadata.tenant_id = primary.id;
    const appointed = random.chance(0.15) ? otherTenantIds(random, tenants, primary.id) : [];
    if (appointed.length > 0) {
      metadata.appointments = appointed.map((id) => ({
        tenant_id: id,
        title: random.pick(TITLES),
      }));
    }
    if (random.chance(0.1)) joinedTenantIds = otherTenantIds(random, tenants, primary.id);
  }

  const { status, state } = isWellKnown ? STATUSES[0]! : random.pick(STATUSES);
  const createdMicros = microsAfter(random, FIRST_HIRE_MICROS);
  const created = kratosTime(createdMicros);
  const isEdited = state === "inactive" || random.chance(0.3);
  const updated = isEdited ? kratosTime(microsAfter(random, createdMicros)) : created;
  const owner = { id, email: traits.email, createdAt: created };
  const { secrets, ...signIn } = makeSignIn(index, seed, owner, isWellKnown);
  return {
    identity: {
      id,
      schema_id: "default",
      state,
      traits,
      metadata_public: metadata,
      metadata_admin: status === "archived"
        ? { status, archived_at: updated }
        : status === null
        ? null
        : { status },
      created_at: created,
      updated_at: updated,
      ...signIn,
    },
    secrets,
    joinedTenantIds,
  };
}

function microsAfter(random: Random, start: number): number {
  return start + random.below((NOW_MICROS - start) / 1e6) * 1e6 + random.below(1e6);
}

function otherTenantIds(random: Random, tenants: readonly { id: string }[], own: string): string[] {
  const ids = new Set([random.pick(tenants).id]);
  if (random.chance(0.25)) ids.add(random.pick(tenants).id);
  ids.delete(own);
  return [...ids];
}

function makePhone(random: Random, dialling?: string): string {
  const last = random.digits(4);
  if (dialling && random.chance(0.5)) return `${dialling} ${200 + random.below(800)} ${last}`;
  const middle = 2000 + random.below(8000);
  const form = random.next();
  if (form < 0.55) return `010-${middle}-${last}`;
  if (form < 0.7) return `010${middle}${last}`;
  if (form < 0.82) return `+8210${middle}${last}`;
  if (form < 0.92) return `+82 10-${middle}-${last}`;
  return form < 0.97 ? `010 ${middle} ${last}` : `010.${middle}.${last}`;
}
