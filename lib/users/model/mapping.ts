import { type CountryCode, isSupportedCountry } from "libphonenumber-js/min";
import { z } from "zod";

const pointer = z.string().regex(
  /^\/((traits|metadata_public|metadata_admin)(\/[^/]+)+|external_id|organization_id)$/,
  "must be a JSON pointer into /traits, /metadata_public or /metadata_admin, such as /traits/email",
);

/** Recognised from each identity schema unless set. Null, or [] for `loginIds`, turns one off. */
const profileShape = {
  email: pointer.nullish(),
  phone: pointer.nullish(),
  name: z.union(
    [pointer, z.strictObject({ first: pointer, last: pointer })],
    'must be a JSON pointer such as /traits/name, or {"first": pointer, "last": pointer}',
  ).nullish(),
  loginIds: z.union([pointer.transform((one) => [one]), z.array(pointer).max(10)]).optional(),
};

/** A config that sets no `searchableMetadata` holds this very object. */
export const DEFAULT_METADATA: Record<string, string> = {
  department: "/metadata_public/department",
  employee_number: "/metadata_public/employee_number",
};

/** The part of the config file that decides what the mirror holds. */
export const mappingShape = {
  fields: z.strictObject({
    ...profileShape,
    primaryTenant: pointer.default("/metadata_public/tenant_id"),
    appointments: pointer.default("/metadata_public/appointments"),
    status: pointer.default("/metadata_admin/status"),
  }).prefault({}),
  /** By schema id. For that schema, these win over `fields`. */
  schemaFields: z.record(z.string(), z.strictObject(profileShape)).default({}),
  searchableMetadata: z.record(
    z.string().regex(/^[a-z]\w{0,39}$/i, "must be a letter followed by letters, digits or _"),
    pointer,
  ).refine((fields) => Object.keys(fields).length <= 20, "may name at most 20 fields").default(() =>
    DEFAULT_METADATA
  ),
  phoneRegion: z.custom<CountryCode>(
    (region) => typeof region === "string" && isSupportedCountry(region),
    "must be a two-letter region code, such as KR",
  ).default("KR"),
};

/** The mapping as configured. `SchemaMapping` is the result for one identity schema. */
export type Mapping = z.output<z.ZodObject<typeof mappingShape>>;

/** The pointers to a name that is stored in two traits. */
export interface NamePair {
  first: string;
  last: string;
}

export interface ProfileFields {
  email: string | null;
  phone: string | null;
  /** A single pointer leads to a string or to `{first, last}`. */
  name: string | NamePair | null;
  loginIds: string[];
}

export type ProfileField = keyof ProfileFields;

export const DEFAULT_FIELDS = {
  email: "/traits/email",
  phone: "/traits/phone",
  name: "/traits/name",
  loginIds: ["/traits/login_id", "/traits/username"],
} satisfies ProfileFields;

/** Where the identities of one schema keep each field. */
export interface SchemaMapping extends Pick<Mapping, "searchableMetadata" | "phoneRegion"> {
  fields: ProfileFields & Omit<Mapping["fields"], ProfileField>;
  /** Further sign-in identifiers and addresses. In these pointers, `*` is every item of an array. */
  otherIdentifiers: string[];
  /** Likewise, further phone numbers. */
  otherPhones: string[];
  /** The fields whose traits come from the schema, and not from the config or a default. */
  recognized: ProfileField[];
}

/** The pointers that a field is read from. */
export function pointersOf(field: string | string[] | NamePair | null): string[] {
  return typeof field === "string" ? [field] : Object.values(field ?? []);
}
