import { z } from "zod";
import { messageOf, SettingsError } from "@/lib/base/errors.ts";
import { describeIssues } from "@/lib/base/parse.ts";
import { readTextFile } from "@/lib/base/read_text.ts";
import { legacyConfigSchema } from "@/lib/comparisons/legacy_table/config.ts";
import { worksConfigSchema } from "@/lib/comparisons/works/config.ts";
import { ketoConfigSchema } from "@/lib/ory/keto_config.ts";
import { tenantTableSchema } from "@/lib/tenants/directory/table_directory.ts";
import { mappingShape } from "@/lib/users/model/mapping.ts";

const domain = z.string().trim().toLowerCase().regex(
  /^[^\s@]+\.[^\s@]+$/,
  "must be a domain, such as a.example",
);

const configSchema = z.strictObject({
  ...mappingShape,
  /** The identity schema of new users; by default Kratos's own default. */
  identitySchemaId: z.string().min(1).optional(),
  emailPolicy: z.strictObject({
    /** Within each group, a local part belongs to one user. */
    domainGroups: z.array(z.array(domain).max(50)).default([]),
  }).prefault({}),
  keto: ketoConfigSchema,
  tenantTable: tenantTableSchema,
  works: worksConfigSchema,
  legacy: legacyConfigSchema,
});

/** The file that `ROSTER_CONFIG` names, with defaults filled in. */
export type Config = z.output<typeof configSchema>;

/** @throws {SettingsError} */
export function parseConfig(json: unknown): Config {
  const result = configSchema.safeParse(json);
  if (result.success) return result.data;
  throw new SettingsError(describeIssues(result.error).map((issue) => `ROSTER_CONFIG: ${issue}`));
}

/** @throws {SettingsError} */
export function readConfig(path: string | undefined): Config {
  let json: unknown = {};
  try {
    if (path !== undefined) json = JSON.parse(readTextFile(path));
  } catch (error) {
    throw new SettingsError([`ROSTER_CONFIG must name a JSON file: ${messageOf(error)}`]);
  }
  return parseConfig(json);
}

/** What is allowed in a config but unwise. */
export function configWarnings({ fields }: Config): string[] {
  return (["primaryTenant", "appointments", "status"] as const)
    .filter((field) => fields[field].startsWith("/traits/"))
    .map((field) =>
      `ROSTER_CONFIG maps fields.${field} to a trait. Users can edit their own traits, and so ` +
      "choose it themselves; keep it in metadata_public or metadata_admin"
    );
}
