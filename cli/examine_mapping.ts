/** What `doctor` says about the field mapping: each schema's, and whether it suits the data. */
import { type CountryCode, getCountries, parsePhoneNumberFromString } from "libphonenumber-js/max";
import type { Services } from "@/lib/app/services.ts";
import { readPointer } from "@/lib/base/json.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import { pointersOf } from "@/lib/users/model/mapping.ts";
import { type FieldReport, reportMappings } from "@/lib/users/model/mapping_report.ts";
import type { Finding } from "./finding.ts";

/** Below this share of valid national numbers, `phoneRegion` is probably wrong. */
const MIN_VALID_SHARE = 0.8;
const PHONES_TO_TRY = 40;

function formatPointers({ field }: FieldReport, pointers: string[]): string {
  return pointers.join(field === "name" ? " + " : ", ");
}

function schemaFindings(schemaId: string, fields: FieldReport[]): Finding[] {
  const subject = `Schema ${schemaId}`;
  const mapped = fields.map((one) => `${one.field} ${formatPointers(one, one.pointers) || "none"}`);
  const notes = fields.flatMap((one): Finding[] => {
    const { field, pointers, source, undeclared, alternatives } = one;
    if (undeclared.length > 0) {
      const detail =
        `ROSTER_CONFIG maps ${field} to ${formatPointers(one, undeclared)}, which this schema ` +
        "does not declare. Remove the setting, or move it under schemaFields.";
      return [{ level: "warn", subject, detail }];
    }
    if (alternatives.length === 0) return [];
    const lines = alternatives.map(({ configLine }) => configLine).join(" or ");
    const detail = `${field} is read from ${formatPointers(one, pointers)}, ` +
      (source === "default" ? "the default" : "the likeliest of several traits") +
      `. To change that, put in ROSTER_CONFIG: ${lines}`;
    return [{ level: source === "default" ? "ok" : "warn", subject, detail }];
  });
  return [{ level: "ok", subject, detail: mapped.join("; ") }, ...notes];
}

/** The pointers in the config that lead to nothing in any of these identities. */
function unusedPointers({ settings: { config } }: Services, identities: Identity[]): string[] {
  const isUsed = (pointer: string): boolean =>
    identities.some((identity) => (readPointer(identity, pointer) ?? "") !== "");
  return (["email", "name", "phone", "loginIds"] as const).flatMap((field) => {
    const pointers = pointersOf(config.fields[field] ?? null);
    return pointers.length === 0 || pointers.some(isUsed)
      ? []
      : [`fields.${field} (${pointers.join(", ")})`];
  });
}

/** A warning if the numbers without a country code are not numbers of the region. */
function phoneRegionProblem(phones: string[], region: CountryCode): string | null {
  const national = phones.filter((phone) => /^[\d\s().-]{7,}$/.test(phone)).slice(0, PHONES_TO_TRY);
  const validIn = (country: CountryCode): number =>
    national.filter((phone) => parsePhoneNumberFromString(phone, country)?.isValid()).length;
  const valid = validIn(region);
  if (valid >= national.length * MIN_VALID_SHARE) return null;

  // Many countries accept the same digits, but few would write them the same way.
  const countries = phones.map((phone) => parsePhoneNumberFromString(phone)?.country);
  const score = (country: CountryCode): number =>
    national.reduce((sum, phone) => {
      const number = parsePhoneNumberFromString(phone, country);
      if (!number?.isValid() || number.country !== country) return sum;
      const written = number.formatNational();
      return sum + 1 + +(written.replace(/\D/g, "") === phone.replace(/\D/g, "")) +
        +(written === phone);
    }, +countries.includes(country));
  const ranked = getCountries().filter((country) => validIn(country) > valid)
    .map((country) => ({ country, score: score(country) })).sort((a, b) => b.score - a.score);
  const best = ranked.filter(({ score }) => score === ranked[0]!.score).slice(0, 4)
    .map(({ country }) => `"${country}"`);
  return `${region} does not suit the data: ${national.length - valid} of ${national.length} ` +
    "phones without a country code are not valid there, so a search with a country code misses " +
    `them. Set "phoneRegion" in ROSTER_CONFIG` +
    (best.length > 0 ? `; they fit ${best.join(" or ")}.` : ".");
}

/** @throws if Kratos does not answer. */
export async function examineMapping(services: Services): Promise<Finding[]> {
  const { config } = services.settings;
  const [schemas, { identities }] = await Promise.all([
    services.schemas.load(),
    services.kratos.page(null),
  ]);
  const findings = reportMappings(schemas.all, config)
    .flatMap(({ schemaId, fields }) => schemaFindings(schemaId, fields));
  const warn = (subject: string, detail: string): unknown =>
    findings.push({ level: "warn", subject, detail });

  const unused = identities.length > 0 ? unusedPointers(services, identities) : [];
  const sample = `the first ${identities.length} identities`;
  if (unused.length > 0) {
    warn("Field mapping", `none of ${sample} has ${unused.join(" or ")}. Check ROSTER_CONFIG.`);
  } else {
    findings.push({ level: "ok", subject: "Field mapping", detail: `fits ${sample}` });
  }
  const hasTenant = (identity: Identity): boolean => !!schemas.summarize(identity).primaryTenantId;
  if (services.tenants.enabled && identities.length > 0 && !identities.some(hasTenant)) {
    warn(
      "Primary tenant",
      `none of ${sample} has one at ${config.fields.primaryTenant}, so only global admins can ` +
        "change them. If it is stored elsewhere, set fields.primaryTenant in ROSTER_CONFIG.",
    );
  }
  const phones = identities.flatMap((identity) => schemas.summarize(identity).phone ?? []);
  const problem = phoneRegionProblem(phones, config.phoneRegion);
  if (problem) warn("phoneRegion", problem);
  if (config.identitySchemaId !== undefined && !schemas.has(config.identitySchemaId)) {
    warn("identitySchemaId", `Kratos has no schema "${config.identitySchemaId}".`);
  }
  if (config.identitySchemaId === undefined && schemas.all.length > 1 && !schemas.has("default")) {
    const { id } = schemas.forNewUsers();
    warn(
      "identitySchemaId",
      `not set, so a new user gets the schema "${id}" unless the form, request or file ` +
        `chooses one. Kratos does not report its default: set "identitySchemaId" in ROSTER_CONFIG.`,
    );
  }
  for (const id of Object.keys(config.schemaFields).filter((id) => !schemas.has(id))) {
    warn("schemaFields", `Kratos has no schema "${id}".`);
  }
  return findings;
}
