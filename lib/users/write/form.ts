import type { Actor } from "@/lib/access/access.ts";
import { isGlobal } from "@/lib/access/scope.ts";
import type { Services } from "@/lib/app/services.ts";
import { AppError } from "@/lib/base/errors.ts";
import { escapeKey, isObject, pointerKeys, readPointer } from "@/lib/base/json.ts";
import type { Mapping } from "@/lib/users/model/mapping.ts";
import type { TraitSchema } from "@/lib/users/model/trait_schema.ts";
import { readDetail, type UserDetail } from "./detail.ts";
import { Schemas } from "./schemas.ts";

/** One control of the user form. */
export interface FormField {
  /** Where its value goes in a write's body. Joined by dots, it is the `field` of an error. */
  path: string[];
  /** The schema's title, or else the trait's key. */
  title: string;
  description?: string;
  kind: "text" | "email" | "tel" | "date" | "number" | "boolean" | "choice" | "list" | "json";
  /** The values of a `choice`. */
  options?: (string | number)[];
  required: boolean;
  /** As the control shows it. */
  value: string;
}

const MAX_DEPTH = 5;

function kindOf(schema: TraitSchema, pointer: string): FormField["kind"] {
  const [node, types] = [schema.at(pointer), schema.types(pointer)];
  if (node?.enum?.every((value) => ["string", "number"].includes(typeof value))) return "choice";
  if (types.includes("string") || types.length === 0) {
    return (["email", "tel", "date"] as const).find((format) => format === node?.format) ?? "text";
  }
  if (types.includes("boolean")) return "boolean";
  if (types.includes("number") || types.includes("integer")) return "number";
  return types.includes("array") && schema.types(`${pointer}/0`).includes("string")
    ? "list"
    : "json";
}

function shown(value: unknown, kind: FormField["kind"]): string {
  if (value === undefined || value === null) return "";
  if (kind === "list") return [value].flat().join("\n");
  return typeof value === "object" ? JSON.stringify(value, null, 2) : String(value);
}

/** The controls for a user, or for a new one: the schema's traits in order, then the metadata. */
function formFields(
  schema: TraitSchema,
  { fields, searchableMetadata }: Mapping,
  user: UserDetail | null,
): FormField[] {
  const isRequired = (pointer: string): boolean => {
    const parent = pointer.slice(0, pointer.lastIndexOf("/"));
    return !!schema.at(parent)?.required?.includes(pointerKeys(pointer).at(-1)!) &&
      (parent === "/traits" || isRequired(parent));
  };
  const control = (
    pointer: string,
    path: string[],
    value: unknown,
    as?: FormField["kind"],
  ): FormField => {
    const node = schema.at(pointer);
    const kind = as ?? kindOf(schema, pointer);
    return {
      path,
      title: node?.title ?? path.at(-1)!,
      description: node?.description,
      kind,
      options: kind === "choice" ? node?.enum : undefined,
      required: isRequired(pointer),
      value: shown(value, kind),
    };
  };

  const loginIdTraits = fields.loginIds.filter((pointer) => schema.at(pointer));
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
    if (pointer === loginIdTraits[0]) {
      const kind = loginIdTraits.length > 1 || types.includes("array") ? "list" : "text";
      return [control(pointer, ["loginIds"], user?.loginIds.join("\n"), kind)];
    }
    if (loginIdTraits.includes(pointer) || elsewhere.includes(pointer)) return [];

    const path = [...pointerKeys(pointer)];
    const keys = Object.keys(schema.at(pointer)?.properties ?? {});
    if (keys.length === 0) return path.length > 1 ? [control(pointer, path, stored)] : [];
    if (path.length > MAX_DEPTH) return [control(pointer, path, stored, "json")];
    return keys.flatMap((key) => controls(`${pointer}/${escapeKey(key)}`));
  }

  const traits = controls("/traits");
  // A mapping can put the email where the schema does not look, such as in a list's first place.
  if (!traits.some(({ path }) => path[0] === "email")) traits.unshift(...controls(fields.email));
  const rank = ({ path }: FormField): number =>
    path[0] === "name" ? 0 : path[0] === "email" ? 1 : 2;
  return [
    ...traits.toSorted((a, b) => rank(a) - rank(b)),
    ...Object.entries(searchableMetadata).map(([name, pointer]) =>
      control(pointer, ["metadata", name], user?.metadata[name], "text")
    ),
  ];
}

/** All that the pages need to show a user, or to create one. */
export interface UserForm {
  /** Null for a new user. */
  user: UserDetail | null;
  fields: FormField[];
  /** Null without a tenant directory. */
  tenants: { primaryRequired: boolean; canJoin: boolean } | null;
}

/** @throws {AppError} 404 for a user out of scope. */
export async function readForm(
  services: Services,
  actor: Actor,
  id: string | null,
): Promise<UserForm> {
  const { settings, tenants, keto } = services;
  const [user, schemas] = await Promise.all([
    id === null ? null : readDetail(services, actor, id),
    Schemas.load(services),
  ]);
  const schema = user ? schemas.byId(user.schemaId) : schemas.forNewUsers();
  return {
    user,
    fields: formFields(schema, settings.config, user),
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
