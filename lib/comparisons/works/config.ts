import { createPrivateKey, type KeyObject } from "node:crypto";
import { z } from "zod";
import { SettingsError } from "@/lib/base/errors.ts";
import { oneOf } from "@/lib/base/paging/params.ts";
import { describeIssues } from "@/lib/base/parse.ts";
import { STATUSES } from "@/lib/users/model/summary.ts";

/** The `works` section of the config file. */
export const worksConfigSchema = z.strictObject({
  /** Slugs of the tenants, each with its subtree, whose users belong in WORKS. Absent: everyone. */
  tenants: z.array(z.string().min(1)).min(1, "must name a tenant, or be left out").optional(),
  /** What may follow the @ of an account. Absent: judged by the accounts that exist. */
  domains: z.array(z.string().trim().toLowerCase().regex(/^[^\s@]+$/, "must be the part after @"))
    .min(1, "must name a domain, or be left out").optional(),
  /** The OAuth scope to ask for. A `.read` one can compare but not apply. */
  scope: oneOf(["user", "directory", "user.read", "directory.read"]).default("user"),
  /** The name, in `searchableMetadata`, of the employee number. */
  employeeNumber: z.string().default("employee_number"),
  /** The statuses whose users are to be suspended in WORKS. */
  suspendedStatuses: z.array(z.enum(STATUSES).exclude(["active"]))
    .default(["suspended", "on_leave", "archived"]),
  /** A plan that suspends more than this share of the accounts in use must be confirmed. */
  confirmShare: z.number().min(0).max(1).default(0.1),
  /** Whether the domain signs in through SSO, so that new accounts need no password. */
  sso: z.boolean().default(false),
  /** A JSON pointer to the address at which WORKS invites a new user to choose a password. */
  privateEmail: z.string().startsWith("/", "must be a JSON pointer").optional(),
}).prefault({});

export type WorksConfig = z.output<typeof worksConfigSchema>;

export interface WorksSettings {
  clientId: string;
  clientSecret: string;
  serviceAccount: string;
  privateKey: KeyObject;
  domainId: number;
  apiUrl: string;
  tokenUrl: string;
}

/** Reads PKCS#8 or PKCS#1, with line breaks that are real or written `\n`. */
function readKey(pem: string, context: z.RefinementCtx): KeyObject {
  try {
    const key = createPrivateKey(pem.replace(/(\\r)?\\n/g, "\n").replace(/^["']|["']$/g, ""));
    if (key.asymmetricKeyType === "rsa" && key.asymmetricKeyDetails!.modulusLength! >= 2048) {
      return key;
    }
  } catch {
    // The parser's message says less than ours.
  }
  context.addIssue("must be the text of an unencrypted RSA key in PEM form, of 2048 bits or more");
  return z.NEVER;
}

const required = z.string("is required, because other WORKS_ settings are set");
const url = z.url({ protocol: /^https?$/, error: "must be an http or https URL" });

const environmentSchema = z.object({
  WORKS_CLIENT_ID: required,
  WORKS_CLIENT_SECRET: required,
  WORKS_SERVICE_ACCOUNT: required,
  WORKS_PRIVATE_KEY: required.transform(readKey),
  WORKS_DOMAIN_ID: required.regex(/^\d{1,10}$/, "must be a whole number").transform(Number),
  WORKS_API_URL: url.default("https://www.worksapis.com/v1.0"),
  WORKS_TOKEN_URL: url.default("https://auth.worksmobile.com/oauth2/v2.0/token"),
});

/** The `WORKS_*` settings; null when there are none. @throws {SettingsError} */
export function readWorksSettings(variables: Record<string, string>): WorksSettings | null {
  if (!Object.keys(environmentSchema.shape).some((name) => name in variables)) return null;
  const { data: env, error } = environmentSchema.safeParse(variables);
  if (error) throw new SettingsError(describeIssues(error));
  return {
    clientId: env.WORKS_CLIENT_ID,
    clientSecret: env.WORKS_CLIENT_SECRET,
    serviceAccount: env.WORKS_SERVICE_ACCOUNT,
    privateKey: env.WORKS_PRIVATE_KEY,
    domainId: env.WORKS_DOMAIN_ID,
    apiUrl: env.WORKS_API_URL.replace(/\/+$/, ""),
    tokenUrl: env.WORKS_TOKEN_URL,
  };
}
