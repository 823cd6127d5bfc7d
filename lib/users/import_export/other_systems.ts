/** What the exports of other identity systems mean, where their headings alone do not say it. */
import { Buffer } from "node:buffer";
import { clip } from "@/lib/base/clip.ts";
import { AppError } from "@/lib/base/errors.ts";
import { isObject, parseJson, readPointer } from "@/lib/base/json.ts";
import { headingKey } from "@/lib/files/header.ts";
import { refuse } from "./cell_values.ts";
import type { ColumnField } from "./columns.ts";
import { writeTexts } from "./lists.ts";

/** The parameters of a Firebase project's password hashes, which its export does not hold. */
export interface FirebaseHashConfig {
  signerKey: string;
  saltSeparator: string;
  rounds: number;
  memCost: number;
}

export interface RowContext {
  /** The row's text under a heading, by its `headingKey`. */
  cell(key: string): string;
  firebase?: FirebaseHashConfig;
}

/** A field that a column fills. `convert` gives what Roster's own column would hold. */
export interface Reading {
  field: ColumnField;
  convert?(text: string, row: RowContext): string;
}

export interface OtherSystem {
  name: string;
  /** Takes the first values of the file's columns, by `headingKey`. */
  wrote(columns: ReadonlyMap<string, readonly string[]>): boolean;
  /** The name by which the system itself knows a heading. */
  nameOf?(heading: string): string;
  /** By `headingKey`. A column with no reading is ignored; one that is not listed is recognised as usual. */
  columns: Record<string, Reading[]>;
  /** What a user has there that Kratos will not get. */
  leftBehind?(row: RowContext): string | null;
}

const SECOND_FACTOR = "a second factor, which they must set up again";
/** Sign-in methods that these systems list among the providers. */
const NOT_SOCIAL = /^(auth0|email|sms|phone|password|anonymous|firebase)$/;
/** Auth0 gives a custom connection's protocol as the provider, and its name before the subject. */
const AUTH0_CUSTOM = /^(?:oauth2|oidc)\|([\w.-]+)\|(.+)$/;
const PROVIDER_NAMES = new Map([["google-oauth2", "google"], ["windowslive", "microsoft"]]);

function jsonIn(text: string, field: ColumnField): unknown {
  try {
    return parseJson(text);
  } catch {
    return refuse("invalid_field", field, "the cell is not valid JSON; export the file again");
  }
}

function itemsIn(text: string, field: ColumnField): unknown[] {
  return text === "" ? [] : [jsonIn(text, field)].flat();
}

/** The first of an object's members that has a plain value, as text. */
function member(item: unknown, ...keys: string[]): string {
  const values = keys.map((key) => [readPointer(item, `/${key}`)].flat()[0]);
  return String(values.find((value) => value && !isObject(value)) ?? "");
}

function socialLogins(logins: [provider: string, subject: string][]): string {
  return writeTexts(
    logins.filter(([provider, subject]) => provider && subject && !NOT_SOCIAL.test(provider))
      .map(([provider, subject]) =>
        AUTH0_CUSTOM.exec(`${provider}|${subject}`)?.slice(1) ?? [provider, subject]
      )
      .map(([provider = "", subject]) =>
        `${PROVIDER_NAMES.get(provider) ?? provider.replace(/\.com$/, "")}:${subject}`
      ),
  );
}

/** A JSON list of linked accounts. */
function linkedAccounts(providerKey: string, ...subjectKeys: string[]): Reading[] {
  const convert = (text: string): string =>
    socialLogins(
      itemsIn(text, "socialLogins").map((
        it,
      ) => [member(it, providerKey), member(it, ...subjectKeys)]),
    );
  return [{ field: "socialLogins", convert }];
}

/** Some systems fill an empty name or username with the address. */
function unlessEmail(field: ColumnField): Reading[] {
  const convert: Reading["convert"] = (text, { cell }) =>
    text.toLowerCase() === cell("email").toLowerCase() ? "" : text;
  return [{ field, convert }];
}

/** Base64 in its standard alphabet. Damaged text stays so, for the check of the hash to find. */
function base64(text: string, form: "padded" | "unpadded"): string {
  const bare = text.replaceAll("-", "+").replaceAll("_", "/").replace(/=+$/, "");
  return form === "padded" ? bare.padEnd(Math.ceil(bare.length / 4) * 4, "=") : bare;
}

function auth0Identifier(field: ColumnField, type: string, key = "value"): Reading {
  const convert = (text: string): string =>
    member(itemsIn(text, "email").find((item) => member(item, "type") === type), key);
  return { field, convert };
}

const AUTH0_ID = /^([\w-]+)\|(.+)$/;
const auth0Id: Reading[] = [{
  field: "socialLogins",
  convert(text): string {
    const [, provider = "", subject = ""] = AUTH0_ID.exec(text) ?? [];
    return socialLogins([[provider, subject]]);
  },
}];

const AUTH0: OtherSystem = {
  name: "Auth0",
  wrote: (columns) =>
    columns.has("idoid") || columns.has("connection") && columns.has("passwordhash") ||
    ["id", "userid"].some((key) => columns.get(key)?.some((id) => AUTH0_ID.test(id))),
  columns: {
    id: auth0Id,
    userid: auth0Id,
    identities: linkedAccounts("provider", "user_id"),
    identifiers: [
      auth0Identifier("email", "email"),
      auth0Identifier("emailVerified", "email", "verified"),
      auth0Identifier("loginIds", "username"),
    ],
    name: unlessEmail("name"),
    custompasswordhashhashvalue: [{ field: "password_hash" }],
    // The Auth0 tenant, which is none of Roster's.
    tenant: [],
  },
  leftBehind: ({ cell }) => cell("multifactor") || cell("mfafactors") ? SECOND_FACTOR : null,
};

function keycloakHash(text: string): string {
  const credential = itemsIn(text, "password_hash").find((it) => member(it, "type") === "password");
  // Before version 8, these were members of the credential itself.
  const [secret, data] = ["secretData", "credentialData"].map((key) =>
    member(credential, key) ? jsonIn(member(credential, key), "password_hash") : credential
  );
  const value = member(secret, secret === credential ? "hashedSaltedValue" : "value");
  if (value === "") return "";
  const [algorithm, rounds] = [member(data, "algorithm"), member(data, "hashIterations")];
  const ending = `$${base64(member(secret, "salt"), "unpadded")}$${base64(value, "unpadded")}`;
  if (algorithm === "bcrypt") return value;
  if (algorithm.startsWith("pbkdf2")) {
    const name = algorithm === "pbkdf2" ? "pbkdf2-sha1" : algorithm;
    return `$${name}$i=${rounds},l=${Buffer.from(value, "base64").length}${ending}`;
  }
  if (algorithm !== "argon2") {
    const message = `Kratos cannot check the algorithm "${clip(algorithm, 30)}"; ` +
      "remove the credential, and let the user recover their account";
    refuse("invalid_password_hash", "password_hash", message);
  }
  const parameter = (name: string): string => member(data, `additionalParameters/${name}`);
  const version = parameter("version") === "1.0" ? 16 : 19;
  const costs = `m=${parameter("memory")},t=${rounds},p=${parameter("parallelism")}`;
  return `$argon2${parameter("type") || "id"}$v=${version}$${costs}${ending}`;
}

const KEYCLOAK: OtherSystem = {
  name: "Keycloak",
  wrote: (columns) =>
    columns.has("enabled") && (columns.has("emailverified") && columns.has("username") ||
        ["createdtimestamp", "federatedidentities", "realmroles", "requiredactions"].some((key) =>
          columns.has(key)
        )) ||
    !!columns.get("credentials")?.some((text) => /^\[\s*\{/.test(text)),
  columns: {
    username: unlessEmail("loginIds"),
    credentials: [{ field: "password_hash", convert: keycloakHash }],
    federatedidentities: linkedAccounts("identityProvider", "userId"),
    disableablecredentialtypes: [],
  },
  leftBehind({ cell }): string | null {
    const credentials = cell("credentials");
    if (/"type":\s*"(otp|totp|hotp|webauthn)"/.test(credentials)) return SECOND_FACTOR;
    const isMissing = (/"type":\s*"password"/.test(credentials) || cell("federationlink")) &&
      !/secretData|hashedSaltedValue/.test(credentials);
    return isMissing ? "a password whose hash is not in the file" : null;
  },
};

/** What Firebase gives in place of a hash to someone who may not read it. */
const REDACTED = btoa("REDACTED");

function firebaseHash(hash: string, { cell, firebase }: RowContext): string {
  if (hash === REDACTED) {
    const message = "Firebase withheld the hash; export again as an owner of the project";
    refuse("invalid_password_hash", "password_hash", message);
  }
  const { memCost, rounds, saltSeparator, signerKey } = firebase!;
  const parts = [cell("salt"), hash, saltSeparator, signerKey].map((it) => base64(it, "padded"));
  return `$firescrypt$ln=${memCost},r=${rounds},p=1$${parts.join("$")}`;
}

const FIREBASE_CSV_PROVIDERS = ["google", "facebook", "twitter", "github"];
const FIREBASE_CSV = [
  ...["localId", "email", "emailVerified", "passwordHash", "salt", "displayName", "photoUrl"],
  ...FIREBASE_CSV_PROVIDERS.flatMap((provider) =>
    ["rawId", "email", "displayName", "photoUrl"].map((key) => `${provider}.${key}`)
  ),
  ...["createdAt", "lastSignedInAt", "phoneNumber", "disabled", "customAttributes"],
];

/**
 * The headings that Firebase's CSV lacks, if this is a row of it with each cell in its place. The
 * last cell is JSON without quotes round it, so a row may be longer than the headings.
 */
export function firebaseCsvHeadings(cells: readonly string[]): readonly string[] | null {
  const cell = (heading: string): string => cells[FIREBASE_CSV.indexOf(heading)] ?? "";
  const fits = /^(true|false)$/i.test(cell("emailVerified")) &&
    /^\d{13}$/.test(cell("createdAt")) &&
    /^(true|false)?$/i.test(cell("disabled"));
  return fits ? FIREBASE_CSV : null;
}

export const FIREBASE: OtherSystem = {
  name: "Firebase",
  wrote: (columns) =>
    columns.has("localid") &&
    ["emailverified", "passwordhash", "provideruserinfo", "lastsignedinat"].some((key) =>
      columns.has(key)
    ),
  columns: {
    passwordhash: [{ field: "password_hash", convert: firebaseHash }],
    // Part of the hash above.
    salt: [{ field: "password_hash", convert: () => "" }],
    provideruserinfo: linkedAccounts("providerId", "rawId"),
    ...Object.fromEntries(FIREBASE_CSV_PROVIDERS.map((provider): [string, Reading[]] => [
      `${provider}rawid`,
      [{ field: "socialLogins", convert: (text) => socialLogins([[provider, text]]) }],
    ])),
  },
  leftBehind: ({ cell }) => cell("mfainfo") ? SECOND_FACTOR : null,
};

/**
 * Reads the `hash_config { … }` that the Firebase console shows, or the same as JSON.
 * @throws {AppError} 400, without quoting the text.
 */
export function readFirebaseHashConfig(text: string): FirebaseHashConfig {
  const value = (name: string): string =>
    new RegExp(`${name}"?\\s*:\\s*"?([\\w+/=-]+)`, "i").exec(text)?.[1] ?? "";
  const config = {
    signerKey: value("signer_?key"),
    saltSeparator: value("salt_?separator"),
    rounds: Number(value("rounds")),
    memCost: Number(value("mem(?:ory)?_?cost")),
  };
  if (Object.values(config).every(Boolean) && /^(SCRYPT)?$/.test(value("algorithm"))) return config;
  const message = "Firebase's hash parameters need base64_signer_key, base64_salt_separator, " +
    "rounds and mem_cost, for the algorithm SCRYPT; copy them from the console as they are";
  throw new AppError(400, "invalid_firebase_hash_config", message);
}

function supabaseMetadata(field: ColumnField, ...keys: string[]): Reading {
  return { field, convert: (text) => member(jsonIn(text, field), ...keys) };
}

const SUPABASE: OtherSystem = {
  name: "Supabase",
  wrote: (columns) =>
    ["emailconfirmedat", "banneduntil", "aud"].some((key) => columns.has(key)) &&
      columns.has("encryptedpassword") ||
    columns.keys().some((key) => /^raw(user|app)metadata/.test(key)),
  columns: {
    // Users can edit this, so the provider ids in it are not taken as social logins.
    rawusermetadata: [
      supabaseMetadata("name", "full_name", "name", "display_name"),
      supabaseMetadata("firstName", "first_name", "given_name", "firstName"),
      supabaseMetadata("lastName", "last_name", "family_name", "lastName"),
    ],
    identities: linkedAccounts("provider", "provider_id", "identity_data/sub"),
    phone: [{ field: "phone", convert: (text) => text.replace(/^(?=[1-9]\d+$)/, "+") }],
    // A database role, not a trait.
    role: [],
    emailchangeconfirmstatus: [],
  },
  leftBehind({ cell }): string | null {
    const listed = cell("rawappmetadata").match(/(?<="providers?":\s?)(\[[^\]]{0,500}|"[^"]*)/g);
    const provider = listed?.join().match(/[\w-]{1,30}/g)?.find((it) => !NOT_SOCIAL.test(it));
    if (!provider || cell("identities")) return null;
    return `a ${provider} login, which needs an identities column`;
  },
};

const ENTRA: OtherSystem = {
  name: "Microsoft Entra",
  wrote: (columns) => columns.keys().some((key) => key.includes("userprincipalname")),
  // In the bulk template, `Block sign in (Yes/No) [accountEnabled]` is Yes for a blocked user.
  nameOf: (heading) =>
    /^block sign.?in/i.test(heading) ? "blocked" : /\[(\w+)\]/.exec(heading)?.[1] ?? heading,
  columns: {
    // A guest's principal name is no address.
    userprincipalname: [{ field: "email", convert: (text) => text.includes("#EXT#") ? "" : text }],
    externaluserstate: [],
  },
};

const GOOGLE_WORKSPACE: OtherSystem = {
  name: "Google Workspace",
  wrote: (columns) => columns.has("orgunitpathrequired"),
  columns: {},
};

/** The system that wrote a file with these columns, if it is one of those known. */
export function systemOf(
  columns: readonly { heading: string; values: readonly string[] }[],
): OtherSystem | undefined {
  const byKey = new Map(columns.map(({ heading, values }) => [headingKey(heading), values]));
  return [FIREBASE, SUPABASE, KEYCLOAK, AUTH0, ENTRA, GOOGLE_WORKSPACE]
    .find((system) => system.wrote(byKey));
}
