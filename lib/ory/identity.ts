import { z } from "zod";

/** An identity, in Kratos's own field names. Kratos omits the optional members when empty. */
export interface Identity {
  id: string;
  schema_id: string;
  state: "active" | "inactive";
  traits: unknown;
  metadata_public: unknown;
  /** Always null on the identity of a session. */
  metadata_admin: unknown;
  /** RFC 3339, to the microsecond, with trailing zeros trimmed: not comparable as text. */
  created_at: string;
  updated_at: string;
  state_changed_at?: string;
  external_id?: string;
  organization_id?: string;
  verifiable_addresses?: (Address & { verified: boolean; verified_at?: string })[];
  recovery_addresses?: Address[];
  /** By type (`password`, `totp`…). Absent from sessions. Read it through credentials.ts. */
  credentials?: Record<string, Credential>;
}

/** A credential without its secrets, which parsing drops. */
export interface Credential {
  identifiers: string[];
  /** The registered keys of `webauthn` or `passkey`, where Kratos was asked for them. */
  config?: { credentials: WebAuthnKey[] };
}

export interface WebAuthnKey {
  display_name?: string;
  added_at?: string;
  is_passwordless: boolean;
}

/** An email address or a phone number that Kratos sends messages to. */
export interface Address {
  value: string;
  via: string;
}

const EPOCH = "1970-01-01T00:00:00Z";
const optionalText = z.string().optional().catch(undefined);
const address = z.object({ value: z.string(), via: z.string().catch("") });
const webAuthnKey = z.object({
  display_name: optionalText,
  added_at: optionalText,
  is_passwordless: z.boolean().catch(false),
});
const credential = z.object({
  identifiers: z.array(z.string()).catch([]),
  config: z.object({ credentials: z.array(webAuthnKey) }).optional().catch(undefined),
});

/** Requires only an id, so that one odd identity never fails the page that holds it. */
export const identitySchema: z.ZodType<Identity> = z.object({
  id: z.string().min(1),
  schema_id: z.string().catch(""),
  state: z.enum(["active", "inactive"]).catch("inactive"),
  traits: z.unknown().default(null),
  metadata_public: z.unknown().default(null),
  metadata_admin: z.unknown().default(null),
  created_at: z.string().catch(EPOCH),
  updated_at: z.string().catch(EPOCH),
  state_changed_at: optionalText,
  external_id: optionalText,
  organization_id: optionalText,
  verifiable_addresses: z
    .array(address.extend({ verified: z.boolean().catch(false), verified_at: optionalText }))
    .optional().catch(undefined),
  recovery_addresses: z.array(address).optional().catch(undefined),
  credentials: z.record(z.string(), credential).optional().catch(undefined),
});

/** Whether `text` has the form of an id that Kratos gives to identities, sessions and flows. */
export function isUuid(text: string): boolean {
  return /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(text);
}
