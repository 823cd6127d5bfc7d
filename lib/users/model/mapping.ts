import { type CountryCode, isSupportedCountry } from "libphonenumber-js/min";
import { z } from "zod";

const pointer = z.string().regex(
  /^\/((traits|metadata_public|metadata_admin)(\/[^/]+)+|external_id|organization_id)$/,
  "must be a JSON pointer into /traits, /metadata_public or /metadata_admin, such as /traits/email",
);

/** The part of the config file that decides what the mirror holds. */
export const mappingShape = {
  fields: z.strictObject({
    email: pointer.default("/traits/email"),
    phone: pointer.default("/traits/phone"),
    name: pointer.default("/traits/name"),
    loginIds: z.union([pointer.transform((one) => [one]), z.array(pointer).max(10)])
      .default(["/traits/login_id", "/traits/username"]),
    primaryTenant: pointer.default("/metadata_public/tenant_id"),
    appointments: pointer.default("/metadata_public/appointments"),
    status: pointer.default("/metadata_admin/status"),
  }).prefault({}),
  searchableMetadata: z.record(
    z.string().regex(/^[a-z]\w{0,39}$/i, "must be a letter followed by letters, digits or _"),
    pointer,
  ).refine((fields) => Object.keys(fields).length <= 20, "may name at most 20 fields").default({
    department: "/metadata_public/department",
    employee_number: "/metadata_public/employee_number",
  }),
  phoneRegion: z.custom<CountryCode>(
    (region) => typeof region === "string" && isSupportedCountry(region),
    "must be a two-letter region code, such as KR",
  ).default("KR"),
};

export type Mapping = z.output<z.ZodObject<typeof mappingShape>>;
