import { defineMessages, type Locale } from "./locale.ts";

/** By a name that Kratos chooses. One that is not listed is shown as it is. */
type ByKratosName = Partial<Record<string, string>>;

/** The parts of the user page that are about signing in. */
export const helpDeskMessages = defineMessages({
  en: {
    notLoaded: "This part could not be loaded",
    reloadAdvice: "Reload the page to try again.",
    needsScript: "This part needs JavaScript.",

    access: "Account access",
    canSignIn: "Can sign in",
    blocked: "Cannot sign in",
    noWayIn: "No way to sign in",
    noWayInAdvice: "Needs a password or recovery",
    secondFactor: "Second factor",
    on: "On",
    off: "Not set up",
    lastSignIn: "Last sign-in",
    activeSessions: (count: number) =>
      count === 1 ? "1 active session" : `${count || "No"} active sessions`,
    lastMail: "Last mail",
    notOnRecord: "None on record",
    unknown: "Unknown",

    signInMethods: "Sign-in methods",
    methods: {
      password: "Password",
      totp: "Authenticator app",
      lookup_secret: "Backup codes",
      webauthn: "Security key",
      passkey: "Passkey",
      oidc: "Social login",
      saml: "SAML",
      code: "One-time code",
      code_recovery: "Recovery code",
      link_recovery: "Recovery link",
    } as ByKratosName,
    set: "Set",
    notSet: "Not set",
    added: (date: string) => `added ${date}`,
    passkeyAdvice: "Only the user can remove one",
    codeAdvice: "If turned on in Kratos",

    remove: "Remove",
    removeTitle: (name: string) => `Remove this second factor: ${name}?`,
    removeAdvice:
      "First make sure that the request comes from the user. If a device was lost, end its session too.",
    lastSecondFactor: "The user will sign in without a second factor until they set one up again.",
    otherSecondFactors: "Their other second factor stays, and Kratos will still ask for it.",
    removed: "Second factor removed.",
    unlink: "Unlink",
    unlinkTitle: (name: string) => `Unlink ${name}?`,
    unlinkAdvice: (identifier: string) =>
      `${identifier} will no longer sign in as this user. Their sessions stay active.`,
    lastWayIn: "This is the user’s only way to sign in",
    lastWayInAdvice: "Set a password first. To keep someone out right now, suspend the user.",
    leavesOnlyCodes:
      "Only one-time codes will remain. Unless Kratos has sign-in by code turned on, the user will be locked out.",
    unlinked: "Login unlinked.",

    setPassword: "Set password",
    passwordAdvice:
      "The user is signed out everywhere. Pass the password on yourself: no mail is sent, and it cannot be shown again.",
    newPassword: "New password",
    passwordHint: "At least 8 characters, and unlike the user’s email or login ID.",
    passwordRules: {
      minLength: "Use at least 8 characters.",
      maxLength: "Use at most 72 bytes: 72 Latin or 24 Korean characters.",
      identifier: "This is too much like the user’s email or login ID.",
    } as ByKratosName,
    showPassword: "Show",
    generate: "Generate",
    ownPassword: "This is your own account, so you will be signed out too.",
    passwordSet: "Password set, and sessions ended.",

    recovery: "Account recovery",
    recoveryHint: "The user picks a new password",
    lifetime: "Lifetime of the code or link",
    defaultLifetime: "Default lifetime",
    lifetimes: { 900: "15 minutes", 3600: "1 hour", 86400: "1 day", 604800: "7 days" },
    issue: "Issue",
    recoveryAdvice: (until: string) =>
      `Pass this to the user yourself: no mail is sent. Whoever has it can enter the account, once, until ${until}. It cannot be withdrawn, even by changing the address.`,
    recoveryPage: "Page to enter it on",
    recoveryKeepsFactor:
      "Recovery does not skip the second factor. If the user has lost that too, remove it.",

    addresses: "Addresses",
    addressesAndMail: "Addresses and mail",
    verified: "Verified",
    unverified: "Not verified",
    forRecovery: "Used for recovery",
    markVerified: "Mark verified",
    verifyAdvice: (address: string) =>
      `Apps will trust that ${address} belongs to this user. Do this only if you have confirmed it another way.`,
    markedVerified: "Address marked verified.",
    messages: "Recent mail",
    noMessages: "Kratos has no mail to these addresses on record.",
    olderMessages: (count: number) => `Older mail (${count})`,
    attempts: (count: number) => count === 1 ? "1 attempt" : `${count} attempts`,
    templates: {
      recovery_valid: "Recovery link",
      recovery_code_valid: "Recovery code",
      recovery_invalid: "Recovery: no such account",
      recovery_code_invalid: "Recovery: no such account",
      verification_valid: "Verification link",
      verification_code_valid: "Verification code",
      verification_invalid: "Verification: no such account",
      verification_code_invalid: "Verification: no such account",
      login_code_valid: "Sign-in code",
      registration_code_valid: "Registration code",
    } as ByKratosName,
    delivery: {
      queued: "Queued",
      processing: "Sending",
      sent: "Sent",
      abandoned: "Failed",
    } as ByKratosName,
    deliveryAdvice: {
      queued:
        "If the last one stays queued, Kratos’s courier is stopped or cannot reach its mail server.",
      sent: "The mail server accepted the last one. If it has not arrived, check the spam folder.",
      abandoned: "Kratos gave up on the last one. Check the address, then Kratos’s courier log.",
    } as ByKratosName,

    sessions: "Sessions",
    noSessions: "Not signed in anywhere.",
    pastSessions: (count: number) => `Past sessions (${count})`,
    unknownDevice: "Unknown device",
    thisSession: "This session",
    end: "End",
    endAll: "End all sessions",
    endAllAdvice:
      "The user is signed out on every device, and can sign in again. Kratos also deletes its record of their past sessions.",
    ended: "The user has been signed out.",
  },
  ko: {
    notLoaded: "이 부분을 불러오지 못했습니다",
    reloadAdvice: "페이지를 새로 고쳐 다시 시도하세요.",
    needsScript: "이 부분은 JavaScript가 필요합니다.",

    access: "계정 접근",
    canSignIn: "로그인 가능",
    blocked: "로그인 불가",
    noWayIn: "로그인 수단 없음",
    noWayInAdvice: "비밀번호 설정 또는 복구 필요",
    secondFactor: "2단계 인증",
    on: "사용 중",
    off: "설정 안 함",
    lastSignIn: "마지막 로그인",
    activeSessions: (count) => count === 0 ? "활성 세션 없음" : `활성 세션 ${count}개`,
    lastMail: "마지막 메일",
    notOnRecord: "기록 없음",
    unknown: "알 수 없음",

    signInMethods: "로그인 수단",
    methods: {
      password: "비밀번호",
      totp: "인증 앱",
      lookup_secret: "백업 코드",
      webauthn: "보안 키",
      passkey: "패스키",
      oidc: "소셜 로그인",
      saml: "SAML",
      code: "일회용 코드",
      code_recovery: "복구 코드",
      link_recovery: "복구 링크",
    },
    set: "설정됨",
    notSet: "설정 안 됨",
    added: (date) => `${date} 등록`,
    passkeyAdvice: "본인만 삭제할 수 있음",
    codeAdvice: "Kratos에서 켠 경우에만 사용 가능",

    remove: "해제",
    removeTitle: (name) => `2단계 인증(${name})을 해제할까요?`,
    removeAdvice:
      "본인의 요청인지 먼저 확인하세요. 기기를 잃어버렸다면 그 기기의 세션도 종료하세요.",
    lastSecondFactor: "다시 설정할 때까지 2단계 인증 없이 로그인하게 됩니다.",
    otherSecondFactors: "다른 2단계 인증 수단은 남아 있어 로그인할 때 계속 요구됩니다.",
    removed: "2단계 인증 수단을 해제했습니다.",
    unlink: "연결 해제",
    unlinkTitle: (name) => `${name} 연결을 해제할까요?`,
    unlinkAdvice: (identifier) =>
      `${identifier} 계정으로는 더 이상 로그인할 수 없습니다. 현재 세션은 유지됩니다.`,
    lastWayIn: "이 사용자의 유일한 로그인 수단입니다",
    lastWayInAdvice: "먼저 비밀번호를 설정하세요. 당장 접근을 막으려면 사용자를 정지하세요.",
    leavesOnlyCodes:
      "일회용 코드만 남습니다. Kratos에서 코드 로그인이 꺼져 있으면 사용자가 로그인할 수 없게 됩니다.",
    unlinked: "연결을 해제했습니다.",

    setPassword: "비밀번호 설정",
    passwordAdvice:
      "모든 기기에서 로그아웃됩니다. 메일은 발송되지 않고 비밀번호를 다시 볼 수도 없으니 직접 전달하세요.",
    newPassword: "새 비밀번호",
    passwordHint: "8자 이상이며 이메일이나 로그인 ID와 달라야 합니다.",
    passwordRules: {
      minLength: "8자 이상 입력하세요.",
      maxLength: "72바이트(영문 72자, 한글 24자) 이하로 입력하세요.",
      identifier: "사용자의 이메일이나 로그인 ID와 너무 비슷합니다.",
    },
    showPassword: "표시",
    generate: "자동 생성",
    ownPassword: "내 계정이므로 지금 이 세션에서도 로그아웃됩니다.",
    passwordSet: "비밀번호를 설정하고 세션을 종료했습니다.",

    recovery: "계정 복구",
    recoveryHint: "사용자가 직접 비밀번호를 정합니다",
    lifetime: "코드와 링크의 유효 기간",
    defaultLifetime: "기본 유효 기간",
    lifetimes: { 900: "15분", 3600: "1시간", 86400: "1일", 604800: "7일" },
    issue: "발급",
    recoveryAdvice: (until) =>
      `메일은 발송되지 않으니 사용자에게 직접 전달하세요. ${until}까지 한 번 사용할 수 있으며, 다른 사람도 계정에 접근할 수 있으니 노출되지 않게 주의하세요. 주소를 바꿔도 취소되지 않습니다.`,
    recoveryPage: "코드를 입력할 페이지",
    recoveryKeepsFactor:
      "복구할 때도 2단계 인증은 필요합니다. 그 수단도 잃어버렸다면 먼저 해제하세요.",

    addresses: "주소",
    addressesAndMail: "주소와 메일",
    verified: "인증됨",
    unverified: "미인증",
    forRecovery: "계정 복구에 사용",
    markVerified: "인증 처리",
    verifyAdvice: (address) =>
      `연동된 앱이 ${address} 주소를 이 사용자의 것으로 신뢰하게 됩니다. 다른 방법으로 확인한 경우에만 진행하세요.`,
    markedVerified: "주소를 인증 처리했습니다.",
    messages: "최근 메일",
    noMessages: "Kratos에 이 주소로 보낸 메일 기록이 없습니다.",
    olderMessages: (count) => `이전 메일 (${count})`,
    attempts: (count) => `${count}회 시도`,
    templates: {
      recovery_valid: "복구 링크",
      recovery_code_valid: "복구 코드",
      recovery_invalid: "복구: 계정 없음 안내",
      recovery_code_invalid: "복구: 계정 없음 안내",
      verification_valid: "주소 인증 링크",
      verification_code_valid: "주소 인증 코드",
      verification_invalid: "주소 인증: 계정 없음 안내",
      verification_code_invalid: "주소 인증: 계정 없음 안내",
      login_code_valid: "로그인 코드",
      registration_code_valid: "가입 코드",
    },
    delivery: {
      queued: "발송 대기",
      processing: "발송 중",
      sent: "발송됨",
      abandoned: "발송 실패",
    },
    deliveryAdvice: {
      queued:
        "마지막 메일이 계속 대기 중이면 Kratos courier가 멈췄거나 메일 서버에 연결하지 못한 것입니다.",
      sent: "마지막 메일은 메일 서버가 접수했습니다. 받지 못했다면 스팸함을 확인하세요.",
      abandoned:
        "Kratos가 마지막 메일의 발송을 포기했습니다. 주소와 Kratos courier 로그를 확인하세요.",
    },

    sessions: "세션",
    noSessions: "로그인한 기기가 없습니다.",
    pastSessions: (count) => `지난 세션 (${count})`,
    unknownDevice: "알 수 없는 기기",
    thisSession: "현재 세션",
    end: "종료",
    endAll: "모든 세션 종료",
    endAllAdvice:
      "모든 기기에서 로그아웃되며, 사용자는 다시 로그인할 수 있습니다. Kratos의 지난 세션 기록도 함께 삭제됩니다.",
    ended: "사용자의 세션을 종료했습니다.",
  },
});

/** The name of a credential type or of a session's method. */
export function methodName(locale: Locale, method: string): string {
  return helpDeskMessages[locale].methods[method] ?? method;
}

const PROVIDERS = ["GitHub", "GitLab", "LinkedIn", "LINE"];

/** A provider's id in Kratos's configuration, as a name: `google` is Google. */
export function providerName(id: string): string {
  return PROVIDERS.find((name) => name.toLowerCase() === id) ??
    id.charAt(0).toUpperCase() + id.slice(1);
}
