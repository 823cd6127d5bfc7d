import { defineMessages } from "./locale.ts";

export const userNoticeMessages = defineMessages({
  en: {
    mismatch: "The stored status disagrees with Kratos",
    canSignIn: (stored: string) =>
      `The metadata says “${stored}”, but this user can sign in. Change the status to make the two agree.`,
    cannotSignIn: (stored: string) =>
      `The metadata says “${stored}”, but this user cannot sign in. Change the status to make the two agree.`,
    shared: "This user also belongs to other tenants",
    sharedAdvice: (tenants: string) => `They have one account, so this also affects: ${tenants}.`,
    invalidTraits: "The identity schema no longer accepts this user",
    invalidAdvice: "Kratos refuses every change until these traits are corrected or removed:",
    required: "required",
    editFirst: "A required trait cannot be removed. Correct it in the edit form.",
    removeAndSuspend: "Remove and suspend",
    removeAndSave: "Remove and save",
    recoveryOutlives:
      "A recovery link or code that was issued earlier still works until it expires: Kratos cannot withdraw it.",
  },
  ko: {
    mismatch: "저장된 상태가 Kratos와 다릅니다",
    canSignIn: (stored) =>
      `메타데이터에는 ‘${stored}’ 상태로 되어 있지만 이 사용자는 로그인할 수 있습니다. 상태를 변경해 둘을 맞추세요.`,
    cannotSignIn: (stored) =>
      `메타데이터에는 ‘${stored}’ 상태로 되어 있지만 이 사용자는 로그인할 수 없습니다. 상태를 변경해 둘을 맞추세요.`,
    shared: "다른 테넌트에도 속한 사용자입니다",
    sharedAdvice: (tenants) => `계정이 하나이므로 다음 테넌트에도 영향을 줍니다: ${tenants}`,
    invalidTraits: "현재 스키마에 맞지 않는 사용자입니다",
    invalidAdvice: "다음 항목을 고치거나 삭제하기 전에는 Kratos가 모든 변경을 거부합니다.",
    required: "필수",
    editFirst: "필수 항목은 삭제할 수 없습니다. 수정 화면에서 고치세요.",
    removeAndSuspend: "항목 삭제 후 정지",
    removeAndSave: "항목 삭제 후 저장",
    recoveryOutlives:
      "앞서 발급한 복구 링크와 코드는 Kratos에서 취소할 수 없어 만료될 때까지 계속 사용할 수 있습니다.",
  },
});
