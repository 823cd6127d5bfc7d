/** The columns of the users file. Exports are kept for years: add to this, and never change it. */
import { headingKey } from "@/lib/files/header.ts";
import type { TenantTree } from "@/lib/tenants/directory/tree.ts";
import type { Mapping } from "@/lib/users/model/mapping.ts";
import type { UserSummary } from "@/lib/users/model/summary.ts";
import { writeAppointments, writeTexts } from "./lists.ts";

/** Each field, with the other headings under which people write it. */
const HEADINGS = {
  id: "identity id, uuid, 고유 ID, 식별자",
  email: "email address, mail, 이메일, 이메일 주소, 메일, 메일 주소, 전자우편, 전자메일",
  name: "full name, display name, 이름, 성명, 성함, 사원명, 직원명",
  phone: "phone number, mobile, mobile phone, mobile number, telephone, tel, 전화, 전화번호, " +
    "휴대폰, 휴대폰 번호, 휴대전화, 휴대전화 번호, 핸드폰, 핸드폰 번호, 연락처",
  loginIds: "login id, login, username, 로그인 ID, 로그인 아이디, 아이디",
  status: "state, 상태, 계정 상태, 재직 상태",
  tenantSlug: "tenant, primary tenant, tenant name, organization, organisation, 소속, 주 소속, " +
    "소속 조직, 조직, 테넌트, 기본 테넌트, 테넌트 슬러그",
  appointments: "appointment, 겸직, 겸임, 보직, 발령",
  joinedTenants:
    "joined tenant, joined tenant slugs, 참여 조직, 참여 테넌트, 가입 테넌트, 가입한 테넌트",
  createdAt: "created, 생성일, 생성 일시, 등록일, 가입일",
  baseline: "",
};

const METADATA_HEADINGS = new Map([
  ["department", "dept, 부서, 부서명"],
  ["employee_number", "employee no, employee id, 사번, 사원 번호, 직원 번호"],
]);

export type ColumnField = keyof typeof HEADINGS | `metadata.${string}`;

const TENANT_FIELDS: readonly ColumnField[] = ["tenantSlug", "appointments", "joinedTenants"];

/** The configured name of a metadata field; null for any other field. */
export function metadataName(field: ColumnField): string | null {
  return field.startsWith("metadata.") ? field.slice("metadata.".length) : null;
}

/** The columns that one installation has. */
export class Columns {
  /** In the order of an export. */
  readonly fields: readonly ColumnField[];
  readonly #byKey = new Map<string, ColumnField>();

  constructor({ searchableMetadata }: Mapping, tenantsEnabled: boolean) {
    const names = Object.keys(searchableMetadata);
    const fixed = (Object.keys(HEADINGS) as (keyof typeof HEADINGS)[])
      .filter((field) => tenantsEnabled || !TENANT_FIELDS.includes(field));
    const metadata = names.map((name) => `metadata.${name}` as const);
    const last = ["createdAt", "baseline"] as const;
    this.fields = [...fixed.slice(0, -last.length), ...metadata, ...last];

    // The first claim to a heading holds, so a field's own name outranks another's synonym.
    const claim = (field: ColumnField, headings = ""): void => {
      for (const key of headings.split(",").map(headingKey)) {
        if (key && !this.#byKey.has(key)) this.#byKey.set(key, field);
      }
    };
    for (const field of this.fields) claim(field, field);
    for (const name of names) claim(`metadata.${name}`, name);
    for (const field of fixed) claim(field, HEADINGS[field]);
    for (const name of names) claim(`metadata.${name}`, METADATA_HEADINGS.get(name));
  }

  /** The field under a heading, which may end in a note: `Email (required)`. */
  find(heading: string): ColumnField | undefined {
    return this.fields.find((field) => field === heading) ??
      this.#byKey.get(headingKey(heading)) ??
      this.#byKey.get(headingKey(heading.replace(/\((required|optional|필수|선택)\)/i, "")));
  }

  /** Metadata goes by its bare name, unless that would read as another field. */
  heading(field: ColumnField): string {
    const name = metadataName(field);
    return name !== null && this.find(name) === field ? name : field;
  }
}

/** A tenant's slug or, if the directory does not know it, `#` and its id. */
export function tenantCell(id: string, tree: TenantTree): string {
  return tree.get(id)?.slug ?? `#${id}`;
}

/** What an export writes for one field of a user. */
export function cellOf(user: UserSummary, field: ColumnField, tree: TenantTree): string {
  switch (field) {
    case "id":
    case "email":
    case "name":
    case "phone":
    case "status":
    case "createdAt":
      return user[field] ?? "";
    case "baseline":
      return "";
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
      const name = metadataName(field)!;
      return Object.hasOwn(user.metadata, name) ? user.metadata[name]! : "";
    }
  }
}
