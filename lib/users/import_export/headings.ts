/** The headings under which people and other systems write each field. */
import { headingKey } from "@/lib/files/header.ts";

/**
 * Each field's headings in tiers. Where several columns mean one field, the earliest tier wins.
 * Files that were saved for years rely on the first tier: add to a later one instead.
 */
export const HEADINGS = {
  id: ["identity id, uuid, 고유 ID, 식별자", "kratos id"],
  email: [
    "email address, mail, 이메일, 이메일 주소, 메일, 메일 주소, 전자우편, 전자메일",
    "e-mail 주소, mail address, email id, primary email, primary email address, work email, " +
    "company email, business email, user email, 회사 이메일, 회사 메일, 사내 메일, 업무용 이메일, " +
    "이메일 계정, 메일 계정, 전자우편 주소, 전자메일 주소",
    "user principal name, upn, profile email",
  ],
  name: [
    "full name, display name, 이름, 성명, 성함, 사원명, 직원명",
    "employee name, real name, member name, 사용자명, 사용자 이름, 회원명, 한글 이름, 한글 성명, " +
    "직원 이름, 표시 이름, 표시명",
  ],
  phone: [
    "mobile, mobile phone, mobile number, 휴대폰, 휴대폰 번호, 휴대전화, 휴대전화 번호, 핸드폰, " +
    "핸드폰 번호",
    "cell, cell phone, cell phone number, mobile phone number, mobile no, 이동전화, 휴대 번호",
    "phone number, telephone, tel, 전화, 전화번호, 연락처",
    "phone no, telephone number, contact number",
  ],
  loginIds: [
    "login id, login, username, 로그인 ID, 로그인 아이디, 아이디",
    "login name, sAMAccountName, 사용자 아이디, 계정 아이디",
  ],
  status: [
    "state, 상태, 계정 상태, 재직 상태",
    "account status, user status, employment status, employee status, member status, 재직 구분, " +
    "재직 현황, 근무 상태, 근무 구분, 인사 상태, 사용 상태, 사용자 상태, 회원 상태, 상태 구분",
  ],
  tenantSlug: [
    "tenant, primary tenant, tenant name, organization, organisation, 소속, 주 소속, 소속 조직, " +
    "조직, 테넌트, 기본 테넌트, 테넌트 슬러그",
  ],
  appointments: ["appointment, 겸직, 겸임, 보직, 발령"],
  joinedTenants: [
    "joined tenant, joined tenant slugs, 참여 조직, 참여 테넌트, 가입 테넌트, 가입한 테넌트",
  ],
  createdAt: ["created, 생성일, 생성 일시, 등록일, 가입일"],
  baseline: [],
  schemaId: ["", "identity schema, 스키마"],

  firstName: [
    "",
    "first, given name, forename, 명",
    "first names, given names, fname, legal first name, 名",
  ],
  lastName: [
    "",
    "last, family name, surname, sn, 성, 성씨",
    "last names, surnames, lname, legal last name, 姓",
  ],
  enabled: [
    "",
    "active, is active, is enabled, account enabled, account active, active flag, use yn, 활성, " +
    "활성화, 활성 여부, 활성화 여부, 사용 여부, 계정 사용 여부, 사용 유무, 계정 사용, 로그인 허용, " +
    "로그인 허용 여부, 로그인 가능 여부, can login, login allowed, login enabled, sign in allowed",
  ],
  employed: [
    "",
    "is employed, currently employed, current employee, 재직, 재직 여부, 재직 유무, 근무 여부",
  ],
  blocked: [
    "",
    "is blocked, blocked at, block sign in, sign in blocked, block credential, disabled, " +
    "is disabled, disabled at, account disabled, suspended, is suspended, suspended at, locked, " +
    "is locked, locked at, locked out, account locked, banned, is banned, inactive, is inactive, " +
    "deactivated, deactivated at, 정지, 정지 여부, 잠금, 잠금 여부, 계정 잠금, 차단, 차단 여부, 비활성, " +
    "비활성 여부, 사용 중지",
  ],
  blockedUntil: ["", "banned until, locked until, suspended until"],
  onLeave: ["", "is on leave, 휴직, 휴직 여부"],
  archived: [
    "",
    "is archived, archived at, deleted, is deleted, deleted at, del yn, terminated, " +
    "termination date, leaving date, resignation date, 퇴사, 퇴사 여부, 퇴사일, 퇴사일자, 퇴직 여부, " +
    "퇴직일, 퇴직일자, 탈퇴 여부, 탈퇴일, 삭제 여부, date of leaving, date of termination, exit date, " +
    "separation date, last working day, last day worked, 퇴사 유무, 퇴직 유무",
  ],
  emailVerified: [
    "",
    "email verified at, email confirmed, email confirmed at, is email verified, 이메일 인증, " +
    "이메일 인증 여부",
  ],
  phoneVerified: ["", "phone verified at, phone confirmed at, phone number verified"],
  password_hash: [
    "",
    "hashed password, encrypted password, password digest, 비밀번호 해시",
  ],
  socialLogins: ["", "social login, 소셜 로그인"],
} satisfies Record<string, string[]>;

export const METADATA_HEADINGS = new Map([
  ["department", ["dept, 부서, 부서명", "department name, dept name, 소속 부서, 근무 부서"]],
  ["employee_number", [
    "employee no, employee id, 사번, 사원 번호, 직원 번호",
    "emp no, emp id, staff id, staff no, staff number, personnel number, 사원 코드, 직번",
  ]],
]);

const NOTE = "required|optional|필수|선택|read only|yes/no|y/n|한글|국문|회사|업무용|work|primary";
const NOTES = new RegExp(`[([]\\s*(${NOTE})\\s*[)\\]]`, "gi");

/** A heading without a note that leaves its meaning alone: `Email [Required]`, `성명(한글)`. */
export function withoutNotes(heading: string): string {
  return heading.normalize("NFKC").replace(NOTES, "");
}

const DISABLING_WORDS =
  /^(access|valid|closed|employment)$|disabled|\b(status|state?|(log|sign).?in (allow|permi)\w+|term(ed)? (date|dt)|(in|de)?activ(e|ated)|(dis|en)abled?|(b|un)?lock(ed|out)?|suspen\w+|ban(ned)?|frozen|delet\w+|archived?|terminat\w+|resign\w+|retire\w*|offboard\w*|left|leav(er?|ing)|exit|separat(ed|ion)|depart(ed|ure)|dismiss\w+|end date|(contract|employment) end|expir\w+|valid (to|until)|del|removed|revoked|last (working )?day|account control)\b|만료|종료일|해지|퇴사|퇴직|휴직|재직|정지|중지|잠금|잠김|차단|탈퇴|휴면|활성|삭제|상태|(사용|유효|근무)\s*(여부|유무)|(로그인|접속)\s*(허용|가능|제한|불가)/;
const OTHER_SUBJECTS =
  /\b(last(?! (working )?day)|marital|2sv|2fa|mfa|factor|password|token|sync|province|reauth\w*|(business|home|other|address) state|(annual|sick|paid) leave|balance)\b|혼인|결혼|비밀\s*번호|수습/;

/** In lower case, with `userName` and `user_name` as two words. */
function wordsOf(heading: string): string {
  return heading.normalize("NFKC").replace(/([a-z])([A-Z])/g, "$1 $2").replaceAll("_", " ")
    .toLowerCase();
}

/** Whether a heading sounds as if its column could say that someone must not sign in. */
export function soundsDisabling(heading: string): boolean {
  const words = wordsOf(heading);
  return DISABLING_WORDS.test(words) && !OTHER_SUBJECTS.test(words);
}

/** Whether free text, such as a note, says that someone has left or is on leave. */
export function mentionsLeaving(text: string): boolean {
  return /퇴사|퇴직(?!금|\s*연금)|휴직|\b(resigned|terminated|offboarded|left the company|no longer (works|with|employed)|(ex|former).employee)\b/i
    .test(text);
}

/** Whether a group of columns is about another person than the user. */
export function namesSomeoneElse(heading: string): boolean {
  return /^((line|reporting)?manager|supervisor|approver|guardian|spouse|nextofkin|emergency(contact)?|(비상|긴급)연락[처망]?|보호자|배우자|가족|상급자|결재자|승인자)(info|information|details|정보|사항)?$/
    .test(headingKey(heading));
}

export function soundsSecret(heading: string): boolean {
  return /pass ?w|pwd|\b(pw|pass|pin)\b|hash|salt|secret|token|credential|api.?key|mfa.factors|비밀\s*번호|비번|암호|패스워드/
    .test(wordsOf(heading));
}
