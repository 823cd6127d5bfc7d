import type { UiText } from "@/lib/ory/flow.ts";
import type { Locale } from "./locale.ts";

type Wording = Readonly<Record<Locale, string>>;

const both = (en: string, ko: string): Wording => ({ en, ko });

const EXPIRED = both(
  "The form had expired. Please try again.",
  "입력 시간이 지났습니다. 다시 시도하세요.",
);
const BAD_CODE = both(
  "That code is wrong, expired or already used.",
  "코드가 올바르지 않거나, 만료되었거나, 이미 사용되었습니다.",
);
const SIGN_IN = both("Sign in", "로그인");
const CONTINUE = both("Continue", "계속");
const VERIFY = both("Verify", "확인");
const CODE = both("Authentication code", "인증 코드");
const EMAIL = both("Email", "이메일");
const PHONE = both("Phone", "전화번호");
const NAME = both("Name", "이름");
const LOGIN_ID = both("Login ID", "로그인 ID");
const NO_ACCOUNT = both(
  "This account cannot sign in that way.",
  "이 방법으로 로그인할 수 없는 계정입니다.",
);

/** By Kratos's message id. `{name}` is filled from the message's context. */
const BY_ID: Readonly<Partial<Record<number, Wording>>> = {
  1010001: SIGN_IN,
  1010002: both("Sign in with {provider}", "{provider} 계정으로 로그인"),
  1010003: both("Sign in again to continue.", "계속하려면 다시 로그인하세요."),
  1010004: both(
    "Enter your second factor to finish signing in.",
    "로그인을 마치려면 2단계 인증을 완료하세요.",
  ),
  1010005: VERIFY,
  1010006: CODE,
  1010007: both("Backup code", "백업 코드"),
  1010009: VERIFY,
  1010010: both("Use a backup code", "백업 코드 사용"),
  1010013: CONTINUE,
  1010014: both("A code is on its way to you.", "코드를 보냈습니다."),
  1010015: both("Send me a code", "코드 받기"),
  1010022: SIGN_IN,
  1010023: both("Send a code to {address}", "{address}(으)로 코드 보내기"),
  1050001: both("Your changes are saved.", "변경 사항을 저장했습니다."),
  1050002: both("Link {provider}", "{provider} 연결"),
  1050003: both("Unlink {provider}", "{provider} 연결 해제"),
  1050004: both("Remove the authenticator app", "인증 앱 연결 해제"),
  1050005: both("QR code for your authenticator app", "인증 앱용 QR 코드"),
  1050007: both("Show backup codes", "백업 코드 보기"),
  1050008: both("Make new backup codes", "새 백업 코드 만들기"),
  1050010: both("Keep these codes somewhere safe.", "이 코드를 안전한 곳에 보관하세요."),
  1050011: both("I have saved these codes", "코드를 저장했습니다"),
  1050016: both("Turn off backup codes", "백업 코드 끄기"),
  1050017: both(
    "Scan the QR code, or enter this key in your app.",
    "QR 코드를 스캔하거나 앱에 이 키를 입력하세요.",
  ),
  1060001: both(
    "Your account is recovered. Set a new password now.",
    "계정을 복구했습니다. 지금 새 비밀번호를 설정하세요.",
  ),
  1060002: both(
    "If that address has an account, a link is on its way.",
    "등록된 주소라면 복구 링크를 보냈습니다.",
  ),
  1060003: both(
    "If that address has an account, a code is on its way.",
    "등록된 주소라면 복구 코드를 보냈습니다.",
  ),
  1070001: both("Password", "비밀번호"),
  1070003: both("Save", "저장"),
  1070004: both("Email or login ID", "이메일 또는 로그인 ID"),
  1070005: CONTINUE,
  1070006: CODE,
  1070007: EMAIL,
  1070008: both("Send the code again", "코드 다시 보내기"),
  1070009: CONTINUE,
  1070010: both("Recovery code", "복구 코드"),
  1070013: both("Sign-in code", "로그인 코드"),
  1070016: both("Recovery address", "복구 주소"),
  1070017: PHONE,
  4000002: both("This field is required.", "필수 항목입니다."),
  4000003: both("Use at least {min_length} characters.", "{min_length}자 이상 입력하세요."),
  4000004: both("This is not in the expected format.", "형식이 올바르지 않습니다."),
  4000006: both("The ID or password is not correct.", "아이디 또는 비밀번호가 올바르지 않습니다."),
  4000007: both("Another account already uses this.", "다른 계정에서 이미 사용 중입니다."),
  4000008: both(
    "That code is not correct. Try the newest one.",
    "인증 코드가 올바르지 않습니다. 최신 코드를 입력하세요.",
  ),
  4000010: both("Verify your address before signing in.", "로그인하기 전에 주소를 인증하세요."),
  4000012: BAD_CODE,
  4000016: BAD_CODE,
  4000017: both("Use at most {max_length} characters.", "{max_length}자 이하로 입력하세요."),
  4000031: both("The password is too like your ID.", "비밀번호가 아이디와 너무 비슷합니다."),
  4000032: both("Use at least {min_length} characters.", "{min_length}자 이상 입력하세요."),
  4000033: both("Use at most {max_length} characters.", "{max_length}자 이하로 입력하세요."),
  4000034: both(
    "This password has leaked before. Choose another.",
    "유출된 적이 있는 비밀번호입니다. 다른 비밀번호를 사용하세요.",
  ),
  4000035: NO_ACCOUNT,
  4000037: NO_ACCOUNT,
  4000039: both(
    "Choose a password other than your current one.",
    "현재 비밀번호와 다른 비밀번호를 사용하세요.",
  ),
  4000040: both("Enter a valid email address.", "올바른 이메일 주소를 입력하세요."),
  4000041: both("Enter a valid phone number.", "올바른 전화번호를 입력하세요."),
  4010001: EXPIRED,
  4010008: BAD_CODE,
  4050001: EXPIRED,
  4060004: both(
    "That link is wrong, expired or already used.",
    "링크가 올바르지 않거나, 만료되었거나, 이미 사용되었습니다.",
  ),
  4060005: EXPIRED,
  4060006: BAD_CODE,
};

/** Labels that Kratos copies from the identity schema share one id, so they are keyed by their text. */
const SCHEMA_LABEL = 1070002;
const BY_TITLE: ReadonlyMap<string, Wording> = new Map([
  ["email", EMAIL],
  ["e-mail", EMAIL],
  ["name", NAME],
  ["phone", PHONE],
  ["login id", LOGIN_ID],
  ["first name", both("First name", "이름")],
  ["given name", both("Given name", "이름")],
  ["family name", both("Family name", "성")],
  ["last name", both("Last name", "성")],
]);

/** A text from Kratos in the admin's language; Kratos's own words for one that is not known. */
export function kratosText(locale: Locale, { id, text, context }: UiText): string {
  const wording = (id === SCHEMA_LABEL ? BY_TITLE.get(text.toLowerCase()) : BY_ID[id])?.[locale];
  const blanks = /\{(\w+)\}/g;
  if (!wording || [...wording.matchAll(blanks)].some(([, name]) => !context?.[name!])) return text;
  return wording.replace(blanks, (_, name) => String(context?.[name]));
}
