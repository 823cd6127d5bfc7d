import type { FormField } from "@/lib/users/write/form.ts";
import { defineMessages, type Locale } from "./locale.ts";

const labels = defineMessages({
  en: {
    "email": "Email",
    "name": "Name",
    "name.first": "Given name",
    "name.last": "Family name",
    "phone": "Phone",
    "loginIds": "Login ID",
    "metadata.department": "Department",
    "metadata.employee_number": "Employee number",
  },
  ko: {
    "email": "이메일",
    "name": "이름",
    "name.first": "이름",
    "name.last": "성",
    "phone": "전화번호",
    "loginIds": "로그인 ID",
    "metadata.department": "부서",
    "metadata.employee_number": "사번",
  },
});

export const userFieldMessages = defineMessages({
  en: {
    users: "Users",
    profile: "Profile",
    tenants: "Tenants",
    primaryTenant: "Primary tenant",
    appointments: "Appointments",
    joinedTenants: "Joined tenants",
    none: "None",
    yes: "Yes",
    no: "No",
  },
  ko: {
    users: "사용자",
    profile: "프로필",
    tenants: "테넌트",
    primaryTenant: "주 소속",
    appointments: "겸직",
    joinedTenants: "가입한 테넌트",
    none: "없음",
    yes: "예",
    no: "아니요",
  },
});

/** Roster's own name for a field that it knows, or else the identity schema's. */
export function fieldLabel(locale: Locale, { path, title }: FormField): string {
  const known: Partial<Record<string, string>> = labels[locale];
  return known[path.join(".")] ??
    title.replaceAll("_", " ").replace(/^./, (first) => first.toUpperCase());
}

/** The fields come with the family name first, as in Korean. English puts the given name first. */
export function inReadingOrder(locale: Locale, fields: FormField[]): FormField[] {
  const leads = ({ path }: FormField): boolean =>
    locale === "en" && path.join(".") === "name.first";
  return [...fields.filter(leads), ...fields.filter((field) => !leads(field))];
}
