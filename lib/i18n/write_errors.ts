import type { Failure } from "@/lib/browser/request.ts";
import { explainStatus } from "./errors.ts";
import { defineMessages, type Locale } from "./locale.ts";

const byCode = defineMessages({
  en: {
    email_taken: "Another user has this address.",
    local_part_taken: "Another user has this name before the @ in one of the company’s domains.",
    login_id_taken: "Another user has this login ID.",
    uniqueness_unknown: "Too many users match this to check that it is free. Choose a longer one.",
    kratos_conflict: "Another user already signs in with this.",
    version_conflict: "Someone else has changed this user. Reload the page, then try again.",
    write_in_progress: "Another change to this user is under way. Try again.",
    user_not_found: "This user no longer exists, or has left the tenants that you manage.",
    tenant_not_found: "This tenant no longer exists, or is outside those that you manage.",
    tenant_required: "Choose a primary tenant.",
    primary_tenant_out_of_scope: "Only an admin of this user’s primary tenant can make changes.",
    user_outranks_you: "This user administers more than you do, so you cannot make changes.",
    role_required: "Your role does not allow this here.",
    grant_beyond_yours: "In Keto, this would give the user a role beyond your own.",
    held_through_group: "This comes from a group. Change the group’s members in Keto.",
    grant_not_found: "This role has already been removed.",
    last_admin: "This is the last active global admin. Make another one first.",
    last_admin_unsure: "Redis is down, so Roster cannot be sure that another global admin remains.",
    self_lockout: "You cannot disable or delete your own account.",
    user_inactive: "Only an active user can recover their account.",
    credential_not_found: "The user no longer has this sign-in method. Reload the page.",
    address_not_found: "The user no longer has this address. Reload the page.",
    last_sign_in_method: "This is the user’s only way to sign in. Set a password first.",
    no_password_identifier: "This user has no email or login ID that a password could go with.",
    traits_invalid:
      "Kratos refuses every change until this user’s profile fits its schema. Edit the user first.",
    external_id_taken: "Another user has this external ID.",
    keto_read_only: "Roster cannot change memberships or grants: KETO_WRITE_URL is not set.",
    saved_but_unread: "The change was saved, but the user could not be read back.",
  },
  ko: {
    email_taken: "다른 사용자가 쓰고 있는 주소입니다.",
    local_part_taken: "@ 앞부분이 같은 주소를 다른 사용자가 그룹사 도메인에서 쓰고 있습니다.",
    login_id_taken: "다른 사용자가 쓰고 있는 로그인 ID입니다.",
    uniqueness_unknown:
      "비슷한 사용자가 너무 많아 중복을 확인할 수 없습니다. 더 긴 값을 입력하세요.",
    kratos_conflict: "다른 사용자가 로그인에 쓰고 있는 값입니다.",
    version_conflict: "다른 관리자가 이 사용자를 변경했습니다. 새로 고친 뒤 다시 시도하세요.",
    write_in_progress: "이 사용자에 대한 다른 변경이 진행 중입니다. 다시 시도하세요.",
    user_not_found: "삭제되었거나 관리하는 테넌트를 벗어난 사용자입니다.",
    tenant_not_found: "삭제되었거나 관리 범위 밖에 있는 테넌트입니다.",
    tenant_required: "주 소속을 선택하세요.",
    primary_tenant_out_of_scope: "이 사용자의 주 소속 관리자만 변경할 수 있습니다.",
    user_outranks_you: "나보다 관리 권한이 넓은 사용자는 변경할 수 없습니다.",
    role_required: "내 역할로는 여기에서 할 수 없는 작업입니다.",
    grant_beyond_yours: "Keto 설정에 따라 이 사용자가 나보다 넓은 역할을 갖게 됩니다.",
    held_through_group: "그룹을 통해 받은 것입니다. Keto에서 그룹 구성원을 변경하세요.",
    grant_not_found: "이미 회수된 역할입니다.",
    last_admin: "마지막 남은 활성 전체 관리자입니다. 먼저 다른 전체 관리자를 지정하세요.",
    last_admin_unsure: "Redis가 응답하지 않아 다른 전체 관리자가 남는지 확인할 수 없습니다.",
    self_lockout: "자신의 계정은 비활성화하거나 삭제할 수 없습니다.",
    user_inactive: "활성 사용자만 계정을 복구할 수 있습니다.",
    credential_not_found: "이미 삭제된 로그인 수단입니다. 페이지를 새로 고치세요.",
    address_not_found: "더 이상 이 사용자의 주소가 아닙니다. 페이지를 새로 고치세요.",
    last_sign_in_method: "이 사용자의 유일한 로그인 수단입니다. 먼저 비밀번호를 설정하세요.",
    no_password_identifier: "비밀번호와 함께 쓸 이메일이나 로그인 ID가 없는 사용자입니다.",
    traits_invalid:
      "프로필이 스키마에 맞지 않아 Kratos가 모든 변경을 거부합니다. 먼저 사용자를 수정하세요.",
    external_id_taken: "다른 사용자가 쓰고 있는 외부 ID입니다.",
    keto_read_only: "KETO_WRITE_URL이 설정되지 않아 가입 정보와 권한을 변경할 수 없습니다.",
    saved_but_unread: "변경 사항은 저장했지만 사용자를 다시 읽지 못했습니다.",
  },
});

export const writeMessages = defineMessages({
  en: {
    notSearchable: "Saved, not yet searchable. The list catches up at the next sync.",
    mayBeSaved:
      "The change was not confirmed, but may have been saved. Check before you try again.",
    recoveryDisabled: (setting: unknown) =>
      `This recovery method is turned off in Kratos. Set ${setting} to true in its configuration.`,
    partial: (done: string, failed: string) => `Done: ${done}. Not confirmed: ${failed}.`,
    steps: {
      kratos: "the account in Kratos",
      keto: "memberships in Keto",
      sessions: "ending sessions",
    },
  },
  ko: {
    notSearchable: "저장했지만 아직 검색되지 않습니다. 다음 동기화 때 목록에 반영됩니다.",
    mayBeSaved:
      "저장 여부를 확인하지 못했습니다. 변경 사항이 저장되었을 수 있으니 확인한 뒤 다시 시도하세요.",
    recoveryDisabled: (setting) =>
      `Kratos에서 이 복구 방식이 꺼져 있습니다. Kratos 설정에서 ${setting} 값을 true로 바꾸세요.`,
    partial: (done, failed) => `완료: ${done}. 확인되지 않음: ${failed}.`,
    steps: { kratos: "Kratos 계정", keto: "Keto 가입 정보", sessions: "세션 종료" },
  },
});

/** Why a write failed, as a sentence. Falls back to the server's message. */
export function explainWrite(
  locale: Locale,
  { status, code, message }: Failure,
  details: Readonly<Record<string, unknown>> = {},
): string {
  const known: Partial<Record<string, string>> = byCode[locale];
  const { mayBeSaved, partial, recoveryDisabled, steps } = writeMessages[locale];
  const list = (names: unknown): string =>
    (names as (keyof typeof steps)[]).map((name) => steps[name]).join(", ");
  if (code === "partial_write") {
    return details.saved ? partial(list(details.saved), list(details.failed)) : message;
  }
  if (code === "recovery_disabled") return recoveryDisabled(details.setting);
  if (details.mayBeSaved) return mayBeSaved;
  return known[code] ?? (status === 400 ? message : explainStatus(locale, status).join(". "));
}
