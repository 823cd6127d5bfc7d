import { makePerson, type Person } from "@/tools/people/person.ts";
import { Random, weighted } from "@/tools/people/random.ts";
import type { Backends } from "@/tools/stack/backends.ts";
import type { KratosStandIn } from "@/tools/stand_ins/kratos/kratos.ts";
import { now } from "@/tools/stand_ins/kratos/time.ts";

/** Only so many people get sessions and messages, so that a large demo starts no slower. */
const MAX_PEOPLE = 5000;
const STREAM = 8;
const DAY_SECONDS = 24 * 60 * 60;

const USER_AGENTS = [
  "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 Chrome/140.0 Safari/537.36",
  "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 Chrome/140.0 Safari/537.36 Edg/140.0",
  "Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 Version/18.5 Safari/605.1.15",
  "Mozilla/5.0 (iPhone; CPU iPhone OS 18_5 like Mac OS X) AppleWebKit/605.1.15 Safari/604.1",
  "Mozilla/5.0 (Linux; Android 15) AppleWebKit/537.36 Chrome/138.0 Whale/3.9 Mobile Safari/537.36",
];
const LOCATIONS = weighted([["Seoul, KR", 6], ["Seongnam, KR", 2], ["Busan, KR", 1], ["", 1]]);
const DELIVERIES = weighted([
  [{ status: "sent", send_count: 1 }, 6],
  [{ status: "queued", send_count: 2 }, 1],
  [{ status: "abandoned", send_count: 5 }, 2],
]);

function addSessions(kratos: KratosStandIn, { identity, secrets }: Person, random: Random): void {
  const first = secrets.password ? "password" : identity.credentials?.oidc && "oidc";
  if (!first) return;
  const isSignedIn = identity.state === "active" && random.chance(0.6);
  for (let weeksAgo = random.below(5); weeksAgo >= (isSignedIn ? 0 : 1); weeksAgo--) {
    const age = weeksAgo * 7 * DAY_SECONDS + random.below(DAY_SECONDS / 2);
    kratos.addSession(identity.id, {
      methods: secrets.totpSecret ? [first, "totp"] : [first],
      authenticatedAt: now(-age),
      expiresAt: now(DAY_SECONDS - age),
      userAgent: random.pick(USER_AGENTS),
      ipAddress: `203.0.113.${1 + random.below(254)}`,
      location: random.pick(LOCATIONS),
    });
  }
}

function addMessages(kratos: KratosStandIn, { identity }: Person, random: Random): void {
  const add = (template_type: string, days: number): void =>
    kratos.addMessage({
      recipient: identity.traits.email,
      code: random.digits(6),
      template_type,
      created_at: now(-random.below(days * DAY_SECONDS)),
      ...random.pick(DELIVERIES),
    });
  if (!identity.verifiable_addresses?.[0]?.verified) add("verification_code_valid", 3);
  for (let left = random.below(3); left > 0; left--) add("recovery_code_valid", 30);
}

/** Gives the first `count` made-up people recent sessions and messages, the same on every start. */
export function addActivity({ kratos, tenants }: Backends, count: number): void {
  for (let index = 0; index < Math.min(count, MAX_PEOPLE); index++) {
    const [person, random] = [makePerson(index, tenants), new Random(1, STREAM, index)];
    addSessions(kratos, person, random);
    addMessages(kratos, person, random);
  }
}
