import { z } from "zod";

const text = z.string().nullish();
const flag = z.boolean().nullish().transform(Boolean);

/** Text with a letter of a script that puts the family name first. */
export const CJK_LETTER = /[\p{sc=Hangul}\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]/u;

function fullName(last: string, first: string): string {
  return CJK_LETTER.test(last) ? last + first : `${first} ${last}`.trim();
}

/** A WORKS user. `phone` and `employeeNumber` are undefined where WORKS leaves them out. */
export const accountSchema = z.object({
  userId: z.string().min(1),
  userExternalKey: text,
  email: z.string(),
  userName: z.object({ lastName: text, firstName: text }).nullish(),
  cellPhone: text,
  employeeNumber: text,
  suspendedReason: text,
  isSuspended: flag,
  isDeleted: flag,
  isPending: flag,
  isAwaiting: flag,
  isAdministrator: flag,
}).transform((user) => ({
  id: user.userId,
  key: user.userExternalKey || null,
  email: user.email,
  lastName: user.userName?.lastName ?? "",
  firstName: user.userName?.firstName ?? "",
  name: fullName(user.userName?.lastName ?? "", user.userName?.firstName ?? ""),
  phone: user.cellPhone,
  employeeNumber: user.employeeNumber,
  isSuspended: user.isSuspended,
  suspendedReason: user.suspendedReason ?? null,
  isDeleted: user.isDeleted,
  hasSignedIn: !user.isPending && !user.isAwaiting,
  isAdministrator: user.isAdministrator,
}));

export type Account = z.output<typeof accountSchema>;

/** The members of a WORKS user that Roster writes. */
export interface AccountFields {
  userExternalKey?: string;
  email?: string;
  userName?: { lastName: string | null; firstName: string | null };
  cellPhone?: string | null;
  employeeNumber?: string | null;
  privateEmail?: string;
  passwordConfig?:
    | { passwordCreationType: "MEMBER" }
    | { passwordCreationType: "ADMIN"; password: string; changePasswordAtNextLogin: true };
}
