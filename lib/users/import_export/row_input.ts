import type { Scope } from "@/lib/access/scope.ts";
import { AppError } from "@/lib/base/errors.ts";
import { parseInput } from "@/lib/base/parse.ts";
import { isRuined, unescapeCell } from "@/lib/files/escape.ts";
import { headingKey } from "@/lib/files/header.ts";
import { isUuid } from "@/lib/ory/identity.ts";
import type { Mapping } from "@/lib/users/model/mapping.ts";
import { phoneDigits } from "@/lib/users/model/phone.ts";
import { type Status, STATUSES, tenantIdsOf, type UserSummary } from "@/lib/users/model/summary.ts";
import { type UserInput, userInputSchema } from "@/lib/users/write/input.ts";
import type { Baseline } from "./baseline.ts";
import { cellOf, type ColumnField, metadataName } from "./columns.ts";
import type { ImportRow } from "./import_file.ts";
import type { RowError } from "./import_report.ts";
import { readAppointments, readTexts } from "./lists.ts";
import { slugFor } from "./tenant_names.ts";

const STATUS_WORDS: Record<Status, string[]> = {
  active: ["active", "enabled", "활성", "정상", "재직", "재직중", "사용"],
  suspended: ["suspended", "inactive", "disabled", "정지", "정지됨", "비활성", "중지"],
  on_leave: ["onleave", "leave", "휴직", "휴직중"],
  archived: ["archived", "보관", "보관됨", "퇴사", "퇴직"],
};

function refuse(code: string, field: ColumnField, message: string): never {
  throw new AppError(400, code, `${field}: ${message}`, { field });
}

/** Addresses and ids get pasted from web pages, along with characters that nobody sees. */
function visible(text: string): string {
  return text.replace(/\p{Cf}/gu, "").trim();
}

/** The identity id that a row names; null if it names none. */
export function idOf({ values }: ImportRow): string | null {
  return visible(unescapeCell(values.get("id") ?? "")).toLowerCase() || null;
}

function statusOf(text: string): Status {
  return STATUSES.find((status) => STATUS_WORDS[status].includes(headingKey(text))) ??
    refuse("invalid_status", "status", `"${text}" is none of ${STATUSES.join(", ")}`);
}

function checkIntact(field: ColumnField, cell: string, { phoneRegion }: Mapping): void {
  const lostZero = field === "phone" && /^[1-9]\d{8,9}$/.test(cell) &&
    phoneDigits(cell, phoneRegion).includes(`0${cell}`);
  if (!lostZero && !isRuined(cell)) return;
  const harm = lostZero ? "has lost its leading zero" : "is what a spreadsheet left of the value";
  refuse("ruined_value", field, `${cell} ${harm}; format the column as text and enter it again`);
}

/**
 * What a row asks for. Of `current`, the user whom its id names, a cell that still says what an
 * export would write is left out, so that any exported user imports as unchanged.
 * @throws {AppError} 400 naming the field.
 */
export function inputOf(
  row: ImportRow,
  current: UserSummary | undefined,
  scope: Scope,
  mapping: Mapping,
  baseline: Baseline | null,
): { input: UserInput; warnings: RowError[] } {
  if (row.overflows) {
    const message =
      "the row has more cells than the header; put quotes round text with a delimiter";
    throw new AppError(400, "too_many_cells", message);
  }
  const id = idOf(row);
  if (id !== null && !isUuid(id)) {
    refuse("invalid_id", "id", `"${id}" is no identity id; empty the cell to match by email`);
  }
  // A write keeps links to tenants that the directory lacks, and refuses input that names them.
  const lost = (current ? tenantIdsOf(current) : []).filter((id) => !scope.tree.get(id));
  const isNameable = (tenant: string): boolean => !lost.some((id) => tenant === `#${id}`);

  const input: UserInput = {};
  const warnings: RowError[] = [];
  for (const [field, cell] of row.values) {
    const text = unescapeCell(cell);
    if (field === "id" || field === "createdAt" || field === "baseline") continue;
    const stored = current && cellOf(current, field, scope.tree);
    if (text === stored) continue;
    if (stored !== undefined && baseline?.covers(field)) {
      const isEdited = !baseline.had(field, text);
      if (!baseline.had(field, stored)) {
        if (isEdited) {
          const message = "was edited in the file, but has also changed since the export";
          refuse("edit_conflict", field, `${message}; export again, or import with overwrite`);
        }
        const message = `${field}: has changed since the export, and was left as it is now`;
        warnings.push({ code: "changed_since_export", message, field });
      }
      if (!isEdited) continue;
    }
    checkIntact(field, cell, mapping);
    const slug = (tenant: string): string => slugFor(tenant, field, scope);
    switch (field) {
      case "email":
        if (visible(text)) input.email = visible(text);
        break;
      case "status":
        if (text) input.status = statusOf(text);
        break;
      case "name":
        input.name = text || null;
        break;
      case "phone":
        input.phone = visible(text).normalize("NFKC").replace(/\p{Pd}/gu, "-") || null;
        break;
      case "loginIds":
        input.loginIds = readTexts(text);
        break;
      case "tenantSlug":
        input.tenantSlug = text ? slug(text) : null;
        break;
      case "appointments":
        input.appointments = readAppointments(text).filter(([tenant]) => isNameable(tenant))
          .map(([tenant, title]) => ({ tenantSlug: slug(tenant), title }));
        break;
      case "joinedTenants":
        input.joinedTenantSlugs = readTexts(text).filter(isNameable).map(slug);
        break;
      default:
        input.metadata = { ...input.metadata, [metadataName(field)!]: text || null };
    }
  }
  if (!current && !input.email) {
    if (id !== null) refuse("user_not_found", "id", "names no user in your scope");
    refuse("email_required", "email", "a row needs an email or an id");
  }
  return { input: parseInput(userInputSchema, input, "invalid_field"), warnings };
}
