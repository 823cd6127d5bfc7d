import { accountFields, rejectionNote } from "@/lib/comparisons/works/fields.ts";
import type { UserSummary } from "@/lib/users/model/summary.ts";
import { Random } from "@/tools/people/random.ts";
import type { Directory, WorksUser } from "@/tools/stand_ins/works/directory.ts";

type Account = Partial<WorksUser> & Pick<WorksUser, "email">;

/** What befalls an account that is kept by hand, and to how many in a thousand. */
const MISHAPS: [number, (account: Account, random: Random) => Partial<WorksUser>][] = [
  [4, (_, random) => ({ cellPhone: `010-${random.digits(4)}-${random.digits(4)}` })],
  [2, () => ({ employeeNumber: null })],
  [2, ({ email }) => ({ email: email.replace(/@.*/, "@gaon-old.example") })],
  [1, ({ userName }) => ({ userName: { ...userName, lastName: `(파견)${userName?.lastName}` } })],
  [1, () => ({ isSuspended: true })],
  [1, () => ({ isSuspended: true, suspendedReason: "LOGIN_FAIL" })],
  [60, () => ({ userExternalKey: null })],
];

/** Gives nearly every user an account, a few of which have drifted, and adds some strays. */
export function fillWorks(directory: Directory, users: readonly UserSummary[]): void {
  const random = new Random(1, 20, 0);
  for (const { metadata, status, ...user } of users) {
    const employeeNumber = metadata.employee_number ?? null;
    const wanted = { ...user, employeeNumber, isSuspended: status !== "active" };
    const fields = ["email", "name", "phone", "employeeNumber"] as const;
    if (random.chance(0.004) || fields.some((field) => rejectionNote(wanted, field))) continue;
    const account: Account = {
      email: user.email,
      ...accountFields(wanted, fields, null),
      userExternalKey: user.id,
      isSuspended: wanted.isSuspended && random.chance(0.98),
    };
    const mishap = MISHAPS.find(([perThousand]) => random.chance(perThousand / 1000))?.[1];
    directory.put({ ...account, ...mishap?.(account, random) });
  }
  directory.put({ email: "helpdesk@gaon.example", userName: { lastName: "IT 헬프데스크" } });
  directory.put({ email: "recruit@gaon.example", userName: { lastName: "채용 담당" } });
  directory.put({
    email: "jiho.left@gaon.example",
    userName: { lastName: "표", firstName: "지호" },
    userExternalKey: random.uuid(),
  });
}
