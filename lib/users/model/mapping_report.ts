import type { Mapping, ProfileField, ProfileFields } from "./mapping.ts";
import { pointersOf } from "./mapping.ts";
import { type FieldChoice, recognize } from "./recognize.ts";
import type { TraitSchema } from "./trait_schema.ts";

/** How one field of one schema is read. */
export interface FieldReport {
  field: ProfileField | "identifiers";
  /** None if the schema has no such field. */
  pointers: string[];
  source: FieldChoice<unknown>["source"];
  /** Configured pointers to traits that the schema does not declare. */
  undeclared: string[];
  /** The other traits that could have been meant, each with the config line that chooses it. */
  alternatives: { pointers: string[]; configLine: string }[];
}

export interface SchemaReport {
  schemaId: string;
  fields: FieldReport[];
}

const MAX_ALTERNATIVES = 3;

/** Each schema's mapping and the reasons for it, for `doctor` and the mirror page. */
export function reportMappings(schemas: readonly TraitSchema[], config: Mapping): SchemaReport[] {
  return schemas.map((schema) => {
    const { mapping, choices } = recognize(schema, config);
    const isDeclared = (at: string): boolean => !at.startsWith("/traits/") || !!schema.at(at);
    const configLine = (field: ProfileField, value: ProfileFields[ProfileField]): string => {
      const setting = { [field]: value };
      return schemas.length === 1
        ? `"fields": ${JSON.stringify(setting)}`
        : `"schemaFields": ${JSON.stringify({ [schema.id]: setting })}`;
    };

    const fields = (Object.keys(choices) as ProfileField[]).map((field): FieldReport => {
      const { value, source, alternatives } = choices[field];
      const isSet = source === "config";
      return {
        field,
        pointers: pointersOf(value).filter((at) => isSet || isDeclared(at)),
        source,
        undeclared: isSet && !pointersOf(value).some(isDeclared) ? pointersOf(value) : [],
        alternatives: alternatives.slice(0, MAX_ALTERNATIVES)
          .map((other) => ({ pointers: pointersOf(other), configLine: configLine(field, other) })),
      };
    });
    const pointers = [...mapping.otherIdentifiers, ...mapping.otherPhones];
    if (pointers.length > 0) {
      fields.push({
        field: "identifiers",
        pointers,
        source: "schema",
        undeclared: [],
        alternatives: [],
      });
    }
    return { schemaId: schema.id, fields };
  });
}

/** The profile fields that none of the schemas has. */
export function unmappedFields(schemas: readonly TraitSchema[], config: Mapping): Set<string> {
  const reports = reportMappings(schemas, config).flatMap(({ fields }) => fields);
  const unmapped = new Set(reports.map(({ field }) => field));
  for (const { field, pointers } of reports) if (pointers.length > 0) unmapped.delete(field);
  return unmapped;
}
