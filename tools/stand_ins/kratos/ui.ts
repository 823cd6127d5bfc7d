import type { UiNode, UiText } from "@/lib/ory/flow.ts";

/** Kratos's numbers for the texts in use. Those from 4000000 are errors. */
const TEXTS = {
  confirm: [1010003, "Please confirm this action by verifying that it is you."],
  secondFactor: [1010004, "Please complete the second authentication challenge."],
  totpCode: [1010006, "Authentication code"],
  useTotp: [1010009, "Use Authenticator"],
  signIn: [1010022, "Sign in with password"],
  saved: [1050001, "Your changes have been saved!"],
  unlinkTotp: [1050004, "Unlink TOTP Authenticator App"],
  totpSecret: [1050017, "This is your authenticator app secret."],
  recovered: [1060001, "You successfully recovered your account. Please change your password."],
  password: [1070001, "Password"],
  save: [1070003, "Save"],
  identifier: [1070004, "ID"],
  verifyCode: [1070006, "Verify code"],
  email: [1070007, "Email"],
  continue: [1070009, "Continue"],
  recoveryCode: [1070010, "Recovery code"],
  wrongCredentials: [4000006, "The provided credentials are invalid, check for spelling mistakes."],
  duplicate: [4000007, "An account with the same identifier exists already."],
  wrongTotp: [4000008, "The provided authentication code is invalid, please try again."],
  noAccount: [4000037, "This account does not exist or has no login method configured."],
  wrongLink: [4060004, "The recovery token is invalid or has already been used."],
  wrongCode: [4060006, "The recovery code is invalid or has already been used. Please try again."],
} as const;

/** One of Kratos's fixed texts. */
export function say(name: keyof typeof TEXTS): UiText {
  const [id, text] = TEXTS[name];
  const isSuccess = name === "saved" || name === "recovered";
  return { id, text, type: id >= 4000000 ? "error" : isSuccess ? "success" : "info" };
}

/** An error text with a variable part. */
export function errorText(id: number, text: string, context?: UiText["context"]): UiText {
  return { id, text, type: "error", context };
}

type InputAttributes = Omit<Extract<UiNode["attributes"], { node_type: "input" }>, "node_type">;

/** A form field. */
export function input(group: string, attributes: InputAttributes, label?: UiText): UiNode {
  return {
    group,
    attributes: { node_type: "input", ...attributes },
    messages: [],
    meta: { label },
  };
}

/** The button that submits a method's group of fields. */
export function submit(method: string, label: UiText): UiNode {
  return input(method, { name: "method", type: "submit", value: method }, label);
}
