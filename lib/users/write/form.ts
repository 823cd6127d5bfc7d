import type { Actor } from "@/lib/access/access.ts";
import { isGlobal } from "@/lib/access/scope.ts";
import type { Services } from "@/lib/app/services.ts";
import { AppError } from "@/lib/base/errors.ts";
import {
  escapeKey,
  isNumber,
  isObject,
  pointerKeys,
  readPointer,
  withDoubles,
} from "@/lib/base/json.ts";
import { type FieldsInUse, isOffered } from "@/lib/users/model/fields_in_use.ts";
import { DEFAULT_FIELDS, pointersOf, type SchemaMapping } from "@/lib/users/model/mapping.ts";
import { MAX_TRAIT_DEPTH, type TraitSchema } from "@/lib/users/model/trait_schema.ts";
import { readDetail, type UserDetail } from "./detail.ts";

/** One control of the user form. */
export interface FormField {
  /** Where its value goes in a write's body. Joined by dots, it is the `field` of an error. */
  path: string[];
  /** The schema's title, or else the trait's key. */
  title: string;
  description?: string;
  kind:
    | "text"
    | "multiline"
    | "email"
    | "tel"
    | "date"
    | "number"
    | "boolean"
    | "choice"
    | "list"
    | "json";
  /** The values of a `choice`. */
  options?: (string | number)[];
  required: boolean;
  /** As the control shows it. */
  value: string;
}

function declaredKind(schema: TraitSchema, pointer: string): FormField["kind"] {
  const [node, types] = [schema.at(pointer), schema.types(pointer)];
  // A long number among the options has been rounded, so it is typed rather than chosen.
  const isOption = (value: unknown): boolean =>
    typeof value === "string" || (typeof value === "number" && Math.abs(value) < 2 ** 53);
  if (node?.enum?.every(isOption)) return "choice";
  if (types.includes("string") || types.length === 0) {
    return (["email", "tel", "date"] as const).find((format) => format === node?.format) ?? "text";
  }
  if (types.includes("boolean")) return "boolean";
  if (types.includes("number") || types.includes("integer")) return "number";
  return types.includes("array") && schema.types(`${pointer}/0`).includes("string")
    ? "list"
    : "json";
}

/** Whether a control of this kind gives a value back as it is. */
function fits(kind: FormField["kind"], value: unknown): boolean {
  const isLine = (item: unknown): boolean =>
    typeof item === "string" && item !== "" && item === item.trim() && !/[\r\n]/.test(item);
  if (kind === "list") return Array.isArray(value) && value.every(isLine);
  if (kind === "number") return isNumber(value);
  if (kind === "boolean") return typeof value === "boolean";
  return kind === "choice" || typeof value === "string";
}

/** The schema's control, or a JSON box for a stored value that it would change. */
function kindOf(schema: TraitSchema, pointer: string, value: unknown): FormField["kind"] {
  const kind = declaredKind(schema, pointer);
  if (value === undefined || value === null || fits(kind, value)) return kind;
  return (["text", "number", "boolean"] as const).find((other) => fits(other, value)) ?? "json";
}

function shown(value: unknown, kind: FormField["kind"]): string {
  if (value === undefined || value === null) return "";
  if (kind === "list") return [value].flat().join("\n");
  return kind === "json" || isObject(value) || Array.isArray(value)
    ? JSON.stringify(value, null, 2)
    : String(value);
}

/** The controls for a user, or for a new one: the schema's traits in order, then the metadata. */
function formFields(
  schema: TraitSchema,
  mapping: SchemaMapping,
  user: UserDetail | null,
  inUse: FieldsInUse,
): FormField[] {
  const { fields, searchableMetadata } = mapping;
  const control = (
    pointer: string,
    path: string[],
    value: unknown,
    as?: FormField["kind"],
  ): FormField => {
    const node = schema.at(pointer);
    const usual = as ?? kindOf(schema, pointer, value);
    // A one-line input drops line breaks.
    const kind = usual === "text" && /[\r\n]/.test(shown(value, usual)) ? "multiline" : usual;
    return {
      path,
      title: node?.title ?? path.at(-1)!,
      description: node?.description,
      kind,
      options: kind === "choice" ? node?.enum : undefined,
      required: schema.isRequired(pointer),
      value: shown(value, kind),
    };
  };

  const loginIdTraits = fields.loginIds
    .filter((pointer) => schema.at(pointer) && pointer !== fields.email);
  const pair = typeof fields.name === "string" ? null : fields.name;
  const metadataPointers = Object.values(searchableMetadata);
  const elsewhere = [fields.primaryTenant, fields.appointments, fields.status, ...metadataPointers];

  function controls(pointer: string): FormField[] {
    const stored = readPointer(user, pointer);
    const types = schema.types(pointer);
    if (pointer === fields.email) return [control(pointer, ["email"], user?.email, "email")];
    if (pointer === fields.phone) return [control(pointer, ["phone"], user?.phone, "tel")];
    if (pointer === fields.name) {
      if (!isObject(stored) && (types.includes("string") || !types.includes("object"))) {
        return [control(pointer, ["name"], user?.name, "text")];
      }
      return ["last", "first"].map((part) =>
        control(`${pointer}/${part}`, ["name", part], readPointer(stored, `/${part}`), "text")
      );
    }
    if (pair && pointer === pair.first) {
      return (["last", "first"] as const).map((part) =>
        control(pair[part], ["name", part], readPointer(user, pair[part]), "text")
      );
    }
    if (pointer === pair?.last) return [];
    if (pointer === loginIdTraits[0]) {
      const kind = loginIdTraits.length > 1 || types.includes("array") ? "list" : "text";
      return [control(pointer, ["loginIds"], user?.loginIds.join("\n"), kind)];
    }
    if (loginIdTraits.includes(pointer) || elsewhere.includes(pointer)) return [];

    const path = [...pointerKeys(pointer)];
    const keys = Object.keys(schema.at(pointer)?.properties ?? {});
    if (keys.length === 0) return path.length > 1 ? [control(pointer, path, stored)] : [];
    if (path.length > MAX_TRAIT_DEPTH) return [control(pointer, path, stored, "json")];
    return keys.flatMap((key) => controls(`${pointer}/${escapeKey(key)}`));
  }

  const traits = controls("/traits");
  // A field may be where that walk does not go: in metadata, in an array, or in an undeclared trait.
  for (const field of ["email", "name", "phone"] as const) {
    const [pointer] = pointersOf(fields[field]);
    if (!pointer || traits.some(({ path }) => path[0] === field)) continue;
    const exists = user?.[field] || schema.at(pointer) || pointer !== DEFAULT_FIELDS[field];
    if (exists) traits.push(...controls(pointer));
  }
  const rank = ({ path }: FormField): number =>
    path[0] === "name" ? 0 : path[0] === "email" ? 1 : 2;
  const metadata = Object.entries(searchableMetadata)
    .filter(([name]) => user?.metadata[name] || isOffered(`metadata.${name}`, mapping, inUse));
  return [
    ...traits.toSorted((a, b) => rank(a) - rank(b)),
    ...metadata.map(([name, pointer]) =>
      control(pointer, ["metadata", name], user?.metadata[name], "text")
    ),
  ];
}

/** All that the pages need to show a user, or to create one. */
export interface UserForm {
  /** Null for a new user. To suit island props, each `ExactNumber` in it has become a string. */
  user: UserDetail | null;
  schemaId: string;
  /** The schemas that a new user may have. Empty for one who exists. */
  schemaChoices: { id: string; title: string | null }[];
  fields: FormField[];
  /** Null without a tenant directory. */
  tenants: { primaryRequired: boolean; canJoin: boolean } | null;
}

/** @throws {AppError} 404 for a user out of scope. */
export async function readForm(
  services: Services,
  actor: Actor,
  id: string | null,
  chosenSchemaId?: string,
): Promise<UserForm> {
  const { tenants, keto } = services;
  const [user, inUse] = await Promise.all([
    id === null ? null : readDetail(services, actor, id),
    services.mirror.fieldsInUse(),
  ]);
  const schemas = await services.schemas.load();
  const schema = user ? schemas.byId(user.schemaId) : schemas.forNewUsers(chosenSchemaId);
  return {
    user: withDoubles(user, String),
    schemaId: schema.id,
    schemaChoices: user ? [] : schemas.all.map(({ id, title }) => ({ id, title })),
    fields: formFields(schema, schemas.mappingOf(schema.id), user, inUse),
    tenants: tenants.enabled
      ? { primaryRequired: !isGlobal(actor.scope), canJoin: keto?.canWrite ?? false }
      : null,
  };
}

/** @throws {AppError} 403 if the actor could not save this form. */
export function requireEditable({ user }: UserForm): void {
  if (!user?.readOnlyBecause) return;
  throw new AppError(403, user.readOnlyBecause, "you may see this user, but not change them");
}
