import { z } from "zod";

/** A user, as the WORKS API returns it. */
export interface WorksUser {
  domainId: number;
  userId: string;
  userExternalKey: string | null;
  email: string;
  userName: { lastName?: string | null; firstName?: string | null };
  cellPhone?: string | null;
  employeeNumber?: string | null;
  privateEmail: string | null;
  isSuspended: boolean;
  suspendedReason: "MASTER" | "LOGIN_FAIL" | null;
  isDeleted: boolean;
  isPending: boolean;
  isAwaiting: boolean;
  isAdministrator: boolean;
}

export class WorksError extends Error {
  constructor(readonly status: number, readonly code: string, description: string) {
    super(description);
  }
}

export const DOMAIN_ID = 10_000_001;

const namePart = z.string().regex(/^[\p{L}\p{M}\p{N} !@&()_+[\]{},./#'`^~-]*$/u).nullish();

const profileSchema = z.object({
  userExternalKey: z.string().max(100).regex(/^[^%\\#/?]*$/).nullable(),
  email: z.string().max(90).regex(/^[a-z0-9][a-z0-9._-]{1,39}@[^@\s]+$/)
    .refine((email) => !/\.\.|\.@/.test(email)),
  userName: z.object({ lastName: namePart, firstName: namePart }).refine((name) => {
    const { length } = (name.lastName ?? "") + (name.firstName ?? "");
    return length >= 1 && length <= 80;
  }),
  cellPhone: z.string().max(100).regex(/^[0-9+\-*#()PTpt\u3000]+$/).nullable(),
  employeeNumber: z.string().min(1).max(20).nullable(),
  privateEmail: z.email().nullable(),
}).partial();

const creationSchema = profileSchema.required({ email: true, userName: true }).extend({
  domainId: z.literal(DOMAIN_ID),
  passwordConfig: z.union([
    z.object({ passwordCreationType: z.literal("MEMBER") }),
    z.object({ passwordCreationType: z.literal("ADMIN"), password: z.string().min(8) }),
  ]).default({ passwordCreationType: "MEMBER" }),
});

export function invalid(description: string): WorksError {
  return new WorksError(400, "INVALID_PARAMETER", description);
}

function parse<Schema extends z.ZodType>(schema: Schema, body: unknown): z.output<Schema> {
  const { data, error } = schema.safeParse(body);
  if (error) throw invalid(`${error.issues[0]!.path.join(".")} is invalid`);
  return data;
}

/** The users of one domain, under the documented rules. Methods throw `WorksError`. */
export class Directory {
  readonly users = new Map<string, WorksUser>();

  constructor(private readonly sso: boolean) {}

  /** Adds a user in use, unchecked. */
  put(fields: Partial<WorksUser> & Pick<WorksUser, "email">): WorksUser {
    const user: WorksUser = {
      domainId: DOMAIN_ID,
      userId: crypto.randomUUID(),
      userExternalKey: null,
      userName: { lastName: "Member", firstName: null },
      cellPhone: null,
      employeeNumber: null,
      privateEmail: null,
      isSuspended: false,
      suspendedReason: fields.isSuspended ? "MASTER" : null,
      isDeleted: false,
      isPending: false,
      isAwaiting: false,
      isAdministrator: false,
      ...fields,
    };
    this.users.set(user.userId, user);
    return user;
  }

  find(id: string): WorksUser {
    const user = this.users.get(id) ?? this.users.values()
      .find(({ email, userExternalKey }) =>
        id === email || id === `externalKey:${userExternalKey}`
      );
    if (!user) throw new WorksError(404, "NOT_FOUND", "User does not exist.");
    return user;
  }

  create(body: unknown): WorksUser {
    const { passwordConfig, ...fields } = parse(creationSchema, body);
    if (this.sso && !fields.userExternalKey) throw invalid("userExternalKey is required");
    if (!this.sso && passwordConfig.passwordCreationType === "MEMBER" && !fields.privateEmail) {
      throw invalid("privateEmail is required");
    }
    this.#checkUnique(fields);
    return this.put({ ...fields, isPending: !this.sso });
  }

  update(id: string, body: unknown): WorksUser {
    const user = this.#living(id);
    const fields = parse(profileSchema, body);
    this.#checkUnique(fields, user);
    return Object.assign(user, fields);
  }

  suspend(id: string): void {
    const user = this.#living(id);
    if (user.isAdministrator) throw invalid("The super admin cannot be suspended.");
    if (user.isSuspended || user.isPending || user.isAwaiting) throw invalid("User is not in use.");
    Object.assign(user, { isSuspended: true, suspendedReason: "MASTER" });
  }

  unsuspend(id: string): void {
    const user = this.#living(id);
    if (!user.isSuspended) throw invalid("User is not suspended.");
    Object.assign(user, { isSuspended: false, suspendedReason: null });
  }

  #living(id: string): WorksUser {
    const user = this.find(id);
    if (user.isDeleted) throw new WorksError(410, "DELETED", "User has been deleted.");
    return user;
  }

  #checkUnique({ email, userExternalKey: key }: Partial<WorksUser>, self?: WorksUser): void {
    const isTaken = this.users.values().some((other) =>
      other !== self && (other.email === email || !!key && other.userExternalKey === key)
    );
    if (isTaken) throw new WorksError(409, "ALREADY_EXIST", "The email or external key is in use.");
  }
}
