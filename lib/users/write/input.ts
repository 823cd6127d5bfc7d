import { z } from "zod";
import { ExactNumber, isNumber } from "@/lib/base/json.ts";
import { STATUSES } from "@/lib/users/model/summary.ts";

/** False for what PostgreSQL cannot store in JSON, to which Kratos would answer 500. */
function isStorable(value: unknown): boolean {
  if (value instanceof ExactNumber) {
    return value.text.length <= 1000 && !/e.?\d{4}/i.test(value.text);
  }
  if (typeof value === "string") return value.isWellFormed() && !value.includes("\0");
  if (typeof value !== "object" || value === null) return true;
  return Object.entries(value).flat().every(isStorable);
}

const UNSTORABLE = "may hold no NUL character, unpaired surrogate or number of over 1,000 digits";
export const storableJson = z.unknown().refine(isStorable, UNSTORABLE);
const text = z.string().max(1000).refine(isStorable, UNSTORABLE);
const number = z.unknown().refine(isNumber).refine(isStorable, UNSTORABLE)
  .meta({ type: "number" }) as z.ZodType<number | ExactNumber>;
const traitPointer = z.string().max(1000).regex(/^(\/[^/]*){1,32}$/, "must be a JSON pointer");
const slug = z.string().min(1).max(200);

export const emailSchema = z.string().trim().max(254).refine(isStorable, UNSTORABLE)
  .regex(/^[^\s@]+@[^\s@]+$/, "must be an email address");

/** The fields of a write. Omitted fields stay as they are. */
export const userInputSchema = z.strictObject({
  email: z.string().trim().max(254).refine(isStorable, UNSTORABLE),
  name: z.union([text, z.strictObject({ first: text, last: text }).partial()]).nullable()
    .describe("Stored in the form that the identity and its schema use"),
  phone: text.nullable(),
  loginIds: z.array(text.min(1)).max(50),
  status: z.enum(STATUSES).describe("Any but `active` bars sign-in and ends the user's sessions"),
  metadata: z.record(z.string().max(40), z.union([text, number]).nullable())
    .describe("Searchable metadata by its configured name; null removes a key"),
  tenantSlug: z.string().max(200).nullable().describe("The primary tenant"),
  appointments: z.array(z.strictObject({ tenantSlug: slug, title: text.nullish() })).max(200)
    .describe("Replaces the appointments within the requester's scope"),
  joinedTenantSlugs: z.array(slug).max(200)
    .describe("Replaces the Keto memberships within the requester's scope"),
  traits: z.record(z.string(), z.unknown()).refine(isStorable, UNSTORABLE)
    .describe("A JSON Merge Patch of the traits that no field above is mapped to"),
  replaceTraits: z.record(traitPointer, z.unknown())
    .refine(isStorable, UNSTORABLE)
    .describe("Values to store as they are, nulls included, by JSON pointer into the traits"),
  removeTraits: z.array(traitPointer).max(200)
    .describe("JSON pointers of traits to remove, such as the `invalidTraits` of a refusal"),
}).partial();

export const newUserSchema = userInputSchema.extend({
  schemaId: z.string().min(1).max(200).optional()
    .describe("The identity schema; by default `identitySchemaId` of the config, or `default`"),
  password: z.string().min(8).max(72).optional().describe("An initial password"),
});

export const userEditSchema = userInputSchema.extend({
  version: z.string().max(100).optional().describe(
    "The version last read; 409 if it is not current",
  ),
});

export type UserInput = z.output<typeof userInputSchema>;
export type NewUser = z.output<typeof newUserSchema>;
export type UserEdit = z.output<typeof userEditSchema>;

/** What a new user brings along from another system. It never changes a user who exists. */
export interface Imported {
  /** In a form that Kratos reads. */
  passwordHash?: string;
  socialLogins: { provider: string; subject: string }[];
  verified: ("email" | "phone")[];
}

/** One create or edit. `by_email` edits the user who has the input's email, or else creates one. */
export type Write =
  & { imported?: Imported }
  & (
    | { target: "new"; input: NewUser }
    | { target: "by_email"; input: UserInput & Pick<NewUser, "schemaId"> }
    | { target: "by_id"; id: string; input: UserEdit }
  );
