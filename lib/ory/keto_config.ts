import { z } from "zod";

const name = z.string().min(1);

/** The `keto` section of the config file. The default names are those of deploy/keto. */
export const ketoConfigSchema = z.strictObject({
  // Namespaces, and the object that stands for everything.
  user: name.default("User"),
  system: name.default("System"),
  tenant: name.default("Tenant"),
  global: name.default("global"),
  // Relations.
  admins: name.default("admins"),
  helpdesk: name.default("helpdesk"),
  viewers: name.default("viewers"),
  members: name.default("members"),
  /** The form in which a user is written: the subject set `User:<id>`, or a `subject_id`. */
  subject: z.enum(["set", "id"]).default("set"),
  /** What precedes the identity id in a `subject_id`, such as `user:`. */
  subjectPrefix: z.string().default(""),
  /** Keto's `limit.max_read_depth`: the longest chain of tuples from an object to a user. */
  maxDepth: z.int().min(1).max(100).default(5),
  /** Whether the holders of a role are a group too. It costs a call for each grant of a user. */
  rolesAsGroups: z.boolean().default(false),
}).prefault({});

export type KetoConfig = z.output<typeof ketoConfigSchema>;

export const DEFAULT_KETO_CONFIG: Readonly<KetoConfig> = ketoConfigSchema.parse({});
