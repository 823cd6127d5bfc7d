/** The columns of the users file. Exports are kept for years: add to this, and never change it. */
import { escapeKey, pointerKeys } from "@/lib/base/json.ts";
import { headingKey } from "@/lib/files/header.ts";
import type { TenantTree } from "@/lib/tenants/directory/tree.ts";
import { type Mapping, pointersOf } from "@/lib/users/model/mapping.ts";
import type { Schemas } from "@/lib/users/model/schemas.ts";
import type { UserSummary } from "@/lib/users/model/summary.ts";
import { MAX_TRAIT_DEPTH, type TraitSchema } from "@/lib/users/model/trait_schema.ts";
import { HEADINGS, METADATA_HEADINGS, withoutNotes } from "./headings.ts";
import { writeAppointments, writeTexts } from "./lists.ts";

type FixedField = keyof typeof HEADINGS;

export type ColumnField = FixedField | `metadata.${string}` | `traits.${string}`;

const PROFILE_FIELDS = ["id", "email", "name", "phone", "loginIds", "status"] as const;
const TENANT_FIELDS: readonly ColumnField[] = ["tenantSlug", "appointments", "joinedTenants"];
const MAX_TRAITS = 500;
const MAX_HEADING_LENGTH = 200;
/** Below every tier of `HEADINGS`. */
const SCHEMA_TIER = 5;
/** Where JSON exports nest what is not their own. Users may edit it, so it names no tenant or status. */
const NESTING = /^(attributes|traits|profile|user|(user|app)_metadata|raw_user_meta_data)\.(?=.)/;
const NESTABLE = /^(name|firstName|lastName|phone|metadata\..*|traits\..*)$/;

export interface Recognition {
  field: ColumnField;
  /** Of several columns that mean one field, the one with the lowest tier is read. */
  tier: number;
}

/** A trait that no other field is mapped to. */
export interface TraitColumn {
  pointer: string;
  /** The schemas that declare it. */
  schemas: TraitSchema[];
}

/** The configured name of a metadata field; null for any other field. */
export function metadataName(field: ColumnField): string | null {
  return field.startsWith("metadata.") ? field.slice("metadata.".length) : null;
}

/** The pointers to a schema's traits, down to those that declare no members. */
function traitPointers(schema: TraitSchema, isMapped: (pointer: string) => boolean): string[] {
  const pointers = ["/traits"];
  const leaves: string[] = [];
  for (const pointer of pointers) {
    if (isMapped(pointer)) continue;
    const keys = Object.keys(schema.at(pointer)?.properties ?? {});
    const isLimit = pointerKeys(pointer).length > MAX_TRAIT_DEPTH || pointers.length > MAX_TRAITS;
    if (keys.length > 0 && !isLimit) {
      pointers.push(...keys.map((key) => `${pointer}/${escapeKey(key)}`));
    } else if (pointer !== "/traits") leaves.push(pointer);
  }
  return leaves;
}

/** The columns that one installation has. */
export class Columns {
  /** Those of an export, in its order. */
  readonly exported: readonly ColumnField[];
  /** Those that an import reads. */
  readonly fields: readonly ColumnField[];
  readonly traits = new Map<ColumnField, TraitColumn>();
  readonly #byKey = new Map<string, Recognition>();

  constructor({ searchableMetadata }: Mapping, tenantsEnabled: boolean, readonly schemas: Schemas) {
    const names = Object.keys(searchableMetadata);
    const metadata = names.map((name) => `metadata.${name}` as const);
    const tenants = tenantsEnabled ? TENANT_FIELDS : [];
    const schemaId = schemas.all.length > 1 ? ["schemaId" as const] : [];
    this.exported = [
      ...PROFILE_FIELDS,
      ...tenants,
      ...metadata,
      "createdAt",
      "baseline",
      ...schemaId,
    ];
    const fixed = (Object.keys(HEADINGS) as FixedField[])
      .filter((field) => tenantsEnabled || !TENANT_FIELDS.includes(field));

    // The first claim to a heading holds, so a field's own name outranks another's synonym.
    for (const field of this.exported) this.#claim(field, [field]);
    for (const name of names) this.#claim(`metadata.${name}`, [name]);
    for (const field of fixed) this.#claim(field, HEADINGS[field]);
    for (const name of names) this.#claim(`metadata.${name}`, METADATA_HEADINGS.get(name) ?? []);
    for (const field of fixed) this.#claim(field, [field]);
    for (const schema of schemas.all) this.#addSchema(schema, schemas);
    this.fields = [...new Set([...this.exported, ...fixed, ...this.traits.keys()])];
  }

  /**
   * The fields of which a row needs one to create a user: the email, if the schema has one. Each is
   * unique, so importing the row again creates nobody.
   * @throws {AppError} 400 `invalid_field` for an unknown schema.
   */
  keysOfNewUser(schemaId?: string): ("email" | "loginIds" | "phone")[] {
    if (this.schemas.all.length === 0) return ["email"];
    const schema = this.schemas.forNewUsers(schemaId);
    const { email, phone } = this.schemas.mappingOf(schema.id).fields;
    if (email !== null && (!email.startsWith("/traits/") || schema.at(email))) return ["email"];
    const signsInByPhone = phone !== null && schema.isIdentifier(phone);
    return signsInByPhone ? ["email", "loginIds", "phone"] : ["email", "loginIds"];
  }

  /** What a heading means, whatever its case and spacing, and with a note or in two languages. */
  recognize(heading: string): Recognition | undefined {
    if (heading === "" || heading.length > MAX_HEADING_LENGTH) return;
    const field = heading as ColumnField;
    if (this.exported.includes(field) || this.traits.has(field)) return { field, tier: 0 };
    const bare = withoutNotes(heading);
    const found = this.#lookUp(heading) ?? this.#lookUp(bare);
    if (found) return found;
    const nested = NESTING.test(heading) && this.#lookUp(heading.replace(NESTING, ""));
    if (nested && NESTABLE.test(nested.field)) return { ...nested, tier: SCHEMA_TIER + 1 };
    const halves = bare.split(/[([/\n]/).map((half) => this.#lookUp(half)?.field).sort();
    const [one, other] = halves;
    // 이름 is a given name as well as a whole one.
    const agree = one === other || one === "firstName" && other === "name";
    return halves.length === 2 && one && agree ? { field: one, tier: SCHEMA_TIER } : undefined;
  }

  find(heading: string): ColumnField | undefined {
    return this.recognize(heading)?.field;
  }

  /** Metadata goes by its bare name, unless that would read as another field. */
  heading(field: ColumnField): string {
    const name = metadataName(field);
    return name !== null && this.find(name) === field ? name : field;
  }

  #lookUp(heading: string): Recognition | undefined {
    return this.#byKey.get(headingKey(heading));
  }

  #claim(field: ColumnField, tiers: readonly string[], firstTier = 0): void {
    for (const [at, headings] of tiers.entries()) {
      for (const key of headings.split(",").map(headingKey)) {
        if (key && !this.#byKey.has(key)) this.#byKey.set(key, { field, tier: firstTier + at });
      }
    }
  }

  /** A trait goes by its path and its title. One that is mapped names the field that it holds. */
  #addSchema(schema: TraitSchema, schemas: Schemas): void {
    const { fields, searchableMetadata } = schemas.mappingOf(schema.id);
    const { email, phone, loginIds, name, primaryTenant, appointments, status } = fields;
    const isPair = typeof name === "object" && name !== null;
    const mapped: [ColumnField, string[]][] = [
      ["email", pointersOf(email)],
      ["phone", pointersOf(phone)],
      ["loginIds", loginIds],
      ["name", isPair ? [] : pointersOf(name)],
      ["firstName", isPair ? [name.first] : pointersOf(name).map((at) => `${at}/first`)],
      ["lastName", isPair ? [name.last] : pointersOf(name).map((at) => `${at}/last`)],
      ...Object.entries(searchableMetadata)
        .map(([key, at]): [ColumnField, string[]] => [`metadata.${key}`, [at]]),
    ];
    const claim = (field: ColumnField, pointer: string): void => {
      const path = pointerKeys(pointer).slice(1).join(".");
      const title = schema.at(pointer)?.title;
      const headings = [path, `traits.${path}`, typeof title === "string" ? title : ""];
      this.#claim(field, headings.map((heading) => heading.replaceAll(",", "")), SCHEMA_TIER);
    };
    for (const [field, pointers] of mapped) {
      for (const pointer of pointers.filter((at) => schema.at(at))) claim(field, pointer);
    }
    const taken = [
      ...mapped.flatMap(([, pointers]) => pointers),
      primaryTenant,
      appointments,
      status,
    ];
    for (const pointer of traitPointers(schema, (pointer) => taken.includes(pointer))) {
      const field = pointerKeys(pointer).join(".") as ColumnField;
      if (!this.traits.has(field)) this.traits.set(field, { pointer, schemas: [] });
      this.traits.get(field)!.schemas.push(schema);
      // A trait that is called `active` or `locked` is what a column of that name means here.
      const key = headingKey(field.slice("traits.".length));
      const rival = this.#byKey.get(key);
      if (rival && !this.exported.includes(rival.field) && Object.hasOwn(HEADINGS, rival.field)) {
        this.#byKey.delete(key);
      }
      claim(field, pointer);
    }
  }
}

/** A tenant's slug or, if the directory does not know it, `#` and its id. */
function tenantCell(id: string, tree: TenantTree): string {
  return tree.get(id)?.slug ?? `#${id}`;
}

/** What an export writes for one field of a user; undefined for a field that it does not hold. */
export function cellOf(
  user: UserSummary,
  field: ColumnField,
  tree: TenantTree,
): string | undefined {
  switch (field) {
    case "id":
    case "email":
    case "name":
    case "phone":
    case "status":
    case "createdAt":
    case "schemaId":
      return user[field] ?? "";
    case "loginIds":
      return writeTexts(user.loginIds);
    case "tenantSlug":
      return user.primaryTenantId === null ? "" : tenantCell(user.primaryTenantId, tree);
    case "appointments":
      return writeAppointments(
        user.appointments.map((it) => [tenantCell(it.tenantId, tree), it.title]),
      );
    case "joinedTenants":
      return writeTexts(user.joinedTenantIds.map((id) => tenantCell(id, tree)));
    default: {
      const name = metadataName(field);
      if (name === null) return undefined;
      return Object.hasOwn(user.metadata, name) ? user.metadata[name]! : "";
    }
  }
}
