/** Exports in the shapes that other systems write. Every hash is of `OLD_PASSWORD`. */
import { Buffer } from "node:buffer";
import { createCipheriv, createHash, createHmac, pbkdf2Sync, scryptSync } from "node:crypto";
import { csvLines } from "@/lib/files/write.ts";

export const OLD_PASSWORD = "an old password";
export const BCRYPT = "$2a$04$h7DmeM4jxP.wAc0ZVWf32uz8i/PgZdXM2OUeGiU6Cx1.MZvZt2r0y";

const SALT = Buffer.from("sixteen byte sal");
const base64 = (bytes) => Buffer.from(bytes).toString("base64");
const digest = (name, ...parts) =>
  parts.reduce((hash, it) => hash.update(it), createHash(name)).digest();

/** One of each other family that a `password_hash` column may hold. */
export const OTHER_HASHES = [
  "$1$6ixzc2bz$QEe.BSOF3g29TzTYK8ko0/",
  "$5$rBbttcDIAa.0OxzQ$ueF6CSBdeOmGaet82Z6TaEYpE7KxgVnlBm.CnVLvvT4",
  "$6$fp9wO4HbS4YappGJ$6zWfNzzC2LqqA/3B6coJcwop0sVnoc5dlQoja3Ezbz3cE5ouvE5YHxRQv5GYhits85H4A6g0RlGaU9vf3OS7j0",
  `$scrypt$ln=16,r=8,p=1$${base64(SALT)}$${base64(scryptSync(OLD_PASSWORD, SALT, 32, { N: 16 }))}`,
  `$md5$${base64(digest("md5", OLD_PASSWORD))}`,
  `$sha256$pf=${base64("{SALT}{PASSWORD}")}$${base64(SALT)}$${
    base64(digest("sha256", SALT, OLD_PASSWORD))
  }`,
  `{SSHA}${base64([...digest("sha1", OLD_PASSWORD, SALT), ...SALT])}`,
  `$hmac-sha256$${base64(createHmac("sha256", SALT).update(OLD_PASSWORD).digest("hex"))}$${
    base64(SALT)
  }`,
];

/** The file of hashes that Auth0's support sends. The second user's address is only an identifier. */
export function auth0Hashes([first, second]) {
  const common = { passwordHash: BCRYPT, tenant: "acme-prod", connection: "Username-Password" };
  return [
    { _id: { $oid: "65a1" }, email: first, email_verified: true, ...common },
    {
      _id: { $oid: "65a2" },
      identifiers: [{ type: "email", value: second, verified: true }],
      ...common,
    },
  ].map((user) => JSON.stringify(user)).join("\n");
}

function keycloakPassword(algorithm, value, hashIterations, additionalParameters = {}) {
  return {
    type: "password",
    secretData: JSON.stringify({ value, salt: base64(SALT) }),
    credentialData: JSON.stringify({ hashIterations, algorithm, additionalParameters }),
  };
}

/** A realm with one user for each of Keycloak's algorithms. The first has a second factor too. */
export function keycloakRealm(emails, more = {}) {
  const pbkdf2 = (name, bytes) => base64(pbkdf2Sync(OLD_PASSWORD, SALT, 1000, bytes, name));
  const argon2 = {
    hashLength: ["32"],
    memory: ["7168"],
    type: ["id"],
    version: ["1.3"],
    parallelism: ["1"],
  };
  const credentials = [
    [
      { type: "otp", secretData: '{"value":"OTPSEEDOTPSEED"}', credentialData: '{"digits":6}' },
      keycloakPassword("pbkdf2-sha256", pbkdf2("sha256", 64), 1000),
    ],
    [keycloakPassword("pbkdf2-sha512", pbkdf2("sha512", 64), 1000)],
    [keycloakPassword("pbkdf2", pbkdf2("sha1", 32), 1000)],
    [keycloakPassword("argon2", "D533i0gDEnq96F3hH2HnRHw+EtrSh7iJ9Kw4yiRg7Lc=", 5, argon2)],
  ];
  const users = emails.map((email, at) => ({
    id: crypto.randomUUID(),
    username: email,
    email,
    emailVerified: true,
    enabled: true,
    credentials: credentials[at],
    ...at === 0 && more,
  }));
  const groups = [{ name: "staff", users: ["not records"] }];
  return JSON.stringify(
    { realm: "acme", enabled: true, groups, users, clients: [{ secret: "s" }] },
    null,
    2,
  );
}

const SIGNER_KEY = Buffer.alloc(64, "signer key");

export const FIREBASE_HASH_CONFIG = `hash_config {
  algorithm: SCRYPT,
  base64_signer_key: ${base64(SIGNER_KEY)},
  base64_salt_separator: Bw==,
  rounds: 8,
  mem_cost: 14,
}`;

export function firebaseUsers(email, ...others) {
  const key = scryptSync(OLD_PASSWORD, Buffer.from([...SALT, 7]), 32, { N: 2 ** 14, r: 8, p: 1 });
  const passwordHash = base64(
    createCipheriv("aes-256-ctr", key, Buffer.alloc(16)).update(SIGNER_KEY),
  );
  const user = { localId: "u1", email, emailVerified: true, passwordHash, salt: base64(SALT) };
  return JSON.stringify({ users: [{ ...user, disabled: false, providerUserInfo: [] }, ...others] });
}

/** The CSV form of such an export. Firebase puts quotes only round a name with a comma. */
export function firebaseCsv(json) {
  return JSON.parse(json).users.map((user) => {
    const { localId, email, emailVerified = false, passwordHash, salt, displayName } = user;
    const cells = [localId, email, emailVerified, passwordHash, salt, displayName];
    cells[19] = user.githubId;
    cells[23] = "1700000000000";
    return [...cells, "", user.phoneNumber, user.disabled, user.customAttributes, "\n"].join(",");
  }).join("");
}

/** A dump of `auth.users`. Each user is verified and has a password, but for what is given. */
export function supabaseDump(...users) {
  const rows = users.map((user) => ({
    id: crypto.randomUUID(),
    aud: "authenticated",
    email: "",
    encrypted_password: BCRYPT,
    email_confirmed_at: "2025-02-01 09:00:00.123+00",
    recovery_token: "live-token-0123",
    raw_app_meta_data: '{"provider": "email"}',
    raw_user_meta_data: "{}",
    phone: "NULL",
    banned_until: "NULL",
    deleted_at: "NULL",
    ...user,
  }));
  return csvLines([Object.keys(rows[0]), ...rows.map(Object.values)], (cell) => cell);
}
