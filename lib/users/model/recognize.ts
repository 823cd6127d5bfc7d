/** Works out, from an identity schema and the config, which traits hold a user's profile fields. */
import { pointerKeys } from "@/lib/base/json.ts";
import {
  DEFAULT_FIELDS,
  type Mapping,
  type NamePair,
  pointersOf,
  type ProfileField,
  type ProfileFields,
  type SchemaMapping,
} from "./mapping.ts";
import type { Trait, TraitSchema } from "./trait_schema.ts";

/** How a field's pointer was chosen. With `none`, the default is kept for undeclared traits. */
export interface FieldChoice<Value> {
  value: Value;
  source: "config" | "default" | "schema" | "none";
  /** Other traits that could have been meant. */
  alternatives: Value[];
}

export type FieldChoices = { [Field in ProfileField]: FieldChoice<ProfileFields[Field]> };

// Keys are compared in lower case and without separators. Within a list, earlier spellings win.
const QUALIFIER = "(primary|main|user|login|account|contact|work|business|personal|private|home|" +
  "secondary|second|backup|recovery|alternate|alternative|alt|additional|other)?";
const EMAIL = new RegExp(
  `^${QUALIFIER}(e?mail(addr|address|id)?(e?s)?\\d?|이메일|correo|courriel)$`,
);
const PHONE = new RegExp(
  `^${QUALIFIER}((phone|mobile|cell|tel|telephone|telefon[eo]?|msisdn|sms)(phone)?(number|num|no)?s?\\d?|` +
    "contactnumber|전화번호|휴대폰)$",
);
const FULL_NAME = [
  /^(name|fullname|realname|legalname|이름|성명|nombre|nome)$/,
  /^(displayname|preferredname|profilename|publicname|screenname|cn|commonname)$/,
];
const NICKNAME = /^(primary|preferred|user|public)?(nickname|nick|닉네임)$/;
const FIRST_NAME = /^((first|given|fore|f)names?|vorname|prenom)$/;
const LAST_NAME = /^((last|family|sur|l)names?|nachname|nom|apellidos?|sobrenome|cognome)$/;
const NAME_PARTS = {
  first: /^(first|given)$/,
  last: /^(last|family)$/,
  full: /^(full|formatted)$/,
};
/** A key of a name that is kept in several languages: `name.en`. */
const LANGUAGE = /^(?!id$)[a-z]{2}$/;

/** Words in a path which show that the trait describes someone or something other than the user. */
const NOT_THE_USER = new RegExp(
  "compan|organi[sz]ation|^org|tenant|team|group|employer|department|school|project|workspace|" +
    "manager|supervisor|emergency|guardian|parent|spouse|child|kin$|referr|invit|sponsor|" +
    "billing|shipping|bank|card|role|plan$|^app|device|^pets?$|location|country|city",
);

function keysOf({ pointer }: Trait): string[] {
  return pointerKeys(pointer).slice(1).filter((key) => key !== "*")
    .map((key) => key.toLowerCase().replace(/[^\p{L}\d]/gu, ""));
}

function keyOf(trait: Trait): string {
  return keysOf(trait).at(-1) ?? "";
}

function parentOf({ pointer }: Trait): string {
  return pointer.slice(0, pointer.lastIndexOf("/"));
}

function isMarked({ isIdentifier, via }: Trait): boolean {
  return isIdentifier || via.length > 0;
}

function isAboutUser(trait: Trait): boolean {
  return isMarked(trait) || !keysOf(trait).some((key) => NOT_THE_USER.test(key));
}

/** A field is read from an array as a whole, or from the first of an array of objects. */
function fieldPointer({ pointer }: Trait): string {
  return pointer.replace(/\/\*$/, "").replaceAll("/*/", "/0/");
}

/** The traits that hold an email or a phone, likeliest first. */
function contacts(traits: Trait[], format: string, via: string, spelling: RegExp): Trait[] {
  const isSpelt = (trait: Trait): boolean =>
    spelling.test(keysOf(trait).slice(-2).join("").replace(/(value|address|number)$/, "")) ||
    spelling.test(keyOf(trait));
  const hasFormat = (trait: Trait): boolean => trait.format?.replace("idn-", "") === format;
  const score = (trait: Trait): number =>
    8 * +trait.isIdentifier + 4 * +trait.via.includes(via) + 2 * +trait.isRequired +
    +isSpelt(trait);
  return traits
    .filter((trait) => hasFormat(trait) || trait.via.includes(via) || isSpelt(trait))
    .toSorted((a, b) => score(b) - score(a));
}

/** The two-part names among the traits. `name` beside `surname` is a given name. */
function namePairs(traits: Trait[]): NamePair[] {
  const isPart = (trait: Trait, part: "first" | "last"): boolean =>
    NAME_PARTS[part].test(keyOf(trait)) && /name/.test(keysOf(trait).at(-2) ?? "name");
  return traits.filter((trait) => LAST_NAME.test(keyOf(trait)) || isPart(trait, "last"))
    .flatMap((last) => {
      const siblings = traits.filter((trait) => parentOf(trait) === parentOf(last));
      const first = siblings.find((one) => FIRST_NAME.test(keyOf(one)) || isPart(one, "first")) ??
        siblings.find((one) => /^(name|nombre|nome)$/.test(keyOf(one)));
      return first ? [{ first: first.pointer, last: last.pointer }] : [];
    });
}

/** The ways to read a name, likeliest first. */
function names(all: Trait[]): (string | NamePair)[] {
  const traits = all.filter(({ pointer }) => !pointer.includes("/*"));
  const pairs = namePairs(traits);
  const paired = pairs.flatMap(pointersOf);
  const singles = (isName: (key: string, parent: string) => boolean): string[] =>
    traits.filter((trait) => isName(keyOf(trait), keysOf(trait).at(-2) ?? ""))
      .map(({ pointer }) => pointer).filter((pointer) => !paired.includes(pointer));
  const isProfile = (parent: string): boolean =>
    /^$|name|profile|person|user|account|info|detail|basic|general|contact|data|identity/
      .test(parent);
  const [full = [], display = []] = FULL_NAME.map((spelling) =>
    singles((key, parent) => spelling.test(key) && isProfile(parent))
  );
  const depth = (name: string | NamePair): number => pointerKeys(pointersOf(name)[0]!).length;
  return [
    ...[...full, ...pairs].toSorted((a, b) => depth(a) - depth(b)),
    ...singles((key, parent) => NAME_PARTS.full.test(key) && /name/.test(parent)),
    ...singles((key, parent) => LANGUAGE.test(key) && parent === "name"),
    ...display,
    ...singles((key, parent) => FIRST_NAME.test(key) || (key === "first" && /name/.test(parent))),
    ...singles((key) => NICKNAME.test(key)),
  ];
}

/** The name at a pointer: the pointer itself, unless it is an object with other parts than ours. */
function nameAt(
  pointer: string,
  schema: TraitSchema,
  found: (string | NamePair)[],
): NamePair | string {
  const inside = found.find((name) => pointersOf(name).every((at) => at.startsWith(`${pointer}/`)));
  const isOurs = schema.types(pointer).includes("string") ||
    pointersOf(inside ?? null).every((at) => [`${pointer}/first`, `${pointer}/last`].includes(at));
  return isOurs ? pointer : inside!;
}

function choose<Value>(
  configured: Value | undefined,
  usual: Value,
  hasUsual: boolean,
  found: Value[],
): FieldChoice<Value> {
  if (configured !== undefined) return { value: configured, source: "config", alternatives: [] };
  const value = hasUsual ? usual : found[0] ?? usual;
  const chosen = pointersOf(value as ProfileFields[ProfileField]);
  const isOther = (other: Value): boolean =>
    !pointersOf(other as ProfileFields[ProfileField])
      .every((at) => chosen.some((own) => `${at}/`.startsWith(`${own}/`)));
  const source = hasUsual ? "default" : found.length > 0 ? "schema" : "none";
  return { value, source, alternatives: found.filter(isOther) };
}

/**
 * For each field: a pointer in the config wins; then the default, where the schema has that trait;
 * then what the schema shows. Without a schema, only the first two apply.
 */
export function recognize(
  schema: TraitSchema,
  config: Mapping,
): { mapping: SchemaMapping; choices: FieldChoices } {
  const set = { ...config.fields, ...config.schemaFields[schema.id] };
  const traits = schema.textTraits().filter(isAboutUser);
  const emails = contacts(traits, "email", "email", EMAIL);
  const phones = contacts(traits, "tel", "sms", PHONE).filter((one) => !emails.includes(one));
  const contact = (field: "email" | "phone", found: Trait[]): FieldChoice<string | null> => {
    const usual = DEFAULT_FIELDS[field];
    const isText = traits.some((trait) => fieldPointer(trait) === usual);
    return choose<string | null>(set[field], usual, isText, found.map(fieldPointer));
  };
  const [email, phone] = [contact("email", emails), contact("phone", phones)];

  const foundNames = names(traits);
  const withSurname = foundNames.find((name) =>
    typeof name !== "string" && name.first === DEFAULT_FIELDS.name
  );
  const usualName = withSurname ?? nameAt(DEFAULT_FIELDS.name, schema, foundNames);
  const name = choose<ProfileFields["name"]>(
    typeof set.name === "string" ? nameAt(set.name, schema, foundNames) : set.name,
    usualName,
    usualName === DEFAULT_FIELDS.name && schema.at(usualName) !== null,
    usualName === DEFAULT_FIELDS.name ? foundNames : [usualName, ...foundNames],
  );

  const marked = traits.filter((trait) => trait.isIdentifier && !trait.pointer.includes("/*/"))
    .map(fieldPointer).filter((at) => at !== email.value && at !== phone.value);
  const loginIds = choose(
    set.loginIds,
    DEFAULT_FIELDS.loginIds,
    DEFAULT_FIELDS.loginIds.some((at) => schema.at(at)),
    marked.length > 0 ? [marked] : [],
  );

  // Where the config names a field's trait, only Kratos's own marks add to what is mirrored.
  const others = (found: Trait[], { source, value }: FieldChoice<string | null>): string[] =>
    found.filter((one) => source !== "config" || isMarked(one) || fieldPointer(one) === value)
      .map(({ pointer }) => pointer);
  const otherPhones = others(phones, phone).filter((at) => at !== phone.value);
  const read = [email.value, phone.value, ...loginIds.value, ...otherPhones];
  const identifiers = [...others(emails, email), ...traits.filter(isMarked).map((t) => t.pointer)];
  const otherIdentifiers = [...new Set(identifiers)].filter((at) =>
    !read.includes(at) && !loginIds.value.includes(at.replace(/\/\*$/, ""))
  );

  const { fields: { primaryTenant, appointments, status }, searchableMetadata, phoneRegion } =
    config;
  // The order of these keys is part of an index's name.
  const fields = {
    email: email.value,
    phone: phone.value,
    name: name.value,
    loginIds: loginIds.value,
    primaryTenant,
    appointments,
    status,
  };
  const choices = { email, phone, name, loginIds };
  const recognized = (Object.keys(choices) as ProfileField[])
    .filter((field) => choices[field].source === "schema");
  return {
    mapping: { fields, searchableMetadata, phoneRegion, otherIdentifiers, otherPhones, recognized },
    choices,
  };
}
