import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { operator } from "@/lib/access/access.ts";
import { createServices } from "@/lib/app/services.ts";
import { loadSettings } from "@/lib/app/settings/settings.ts";
import { importUsers } from "@/lib/users/import_export/import.ts";
import { readFirebaseHashConfig } from "@/lib/users/import_export/other_systems.ts";
import { startRedis } from "@/tools/provision/redis.ts";
import * as made from "../support/exports.ts";
import { connect } from "./servers.ts";
import { Visitor } from "./visitor.ts";

/** The stand-in computes no hashes, so only a real Kratos can show that they sign in. */
const IS_REAL = Deno.env.has("CONTRACT_KRATOS_ADMIN_URL");

let ory, redis, services;
beforeAll(async () => {
  [ory, redis] = await Promise.all([connect(), startRedis()]);
  const env = {
    KRATOS_ADMIN_URL: ory.adminUrl,
    KRATOS_PUBLIC_URL: ory.publicUrl,
    KETO_READ_URL: ory.readUrl,
    REDIS_URL: redis.url,
    ORY_TIMEOUT_MS: "30000",
  };
  services = createServices(loadSettings(env), () => {});
});
afterAll(async () => {
  await services.close();
  await Promise.all([ory.close(), redis.stop()]);
});

const subject = crypto.randomUUID();
const FILES = {
  "Auth0": [2, made.auth0Hashes],
  "Keycloak": [
    4,
    (emails) =>
      made.keycloakRealm(emails, {
        federatedIdentities: [{ identityProvider: "github", userId: subject }],
      }),
  ],
  "Firebase": [1, ([email]) => made.firebaseUsers(email)],
  "Firebase's CSV": [1, ([email]) => made.firebaseCsv(made.firebaseUsers(email))],
  "Supabase": [1, ([email]) => made.supabaseDump({ email })],
  "a password_hash column": [
    made.OTHER_HASHES.length,
    (emails) =>
      `email,email_verified,password_hash\n${
        emails.map((it, at) => `${it},yes,"${made.OTHER_HASHES[at]}"`).join("\n")
      }`,
  ],
};

describe("users who were imported", () => {
  for (const [source, [count, write]] of Object.entries(FILES)) {
    it(`from ${source} are verified${IS_REAL ? ", and sign in with their old password" : ""}`, async () => {
      const emails = Array.from({ length: count }, ory.email);
      const events = await Array.fromAsync(
        importUsers(services, [new TextEncoder().encode(write(emails))], {
          dryRun: false,
          maxRows: count,
          firebase: readFirebaseHashConfig(made.FIREBASE_HASH_CONFIG),
          actor: () => operator(services.tenants),
        }),
      );
      expect(events[1].rows.map(({ action, error }) => error ?? action)).toEqual(
        emails.map(() => "create"),
      );
      for (const [at, email] of emails.entries()) {
        const { id, verifiable_addresses } = await ory.admin.get(events[1].rows[at].user.id);
        expect(verifiable_addresses).toMatchObject([{ value: email, verified: true }]);
        if (!IS_REAL) continue;
        const visitor = new Visitor(ory);
        await visitor.signIn(email, "another password");
        expect(await visitor.whoami()).not.toMatchObject({ identity: { id } });
        await visitor.signIn(email, made.OLD_PASSWORD);
        expect(await visitor.whoami()).toMatchObject({ identity: { id } });
      }
    });
  }

  it("are found by their social login", async () => {
    expect(await ory.admin.findByIdentifier(`github:${subject}`)).toHaveLength(1);
  });
});
