import { z } from "zod";
import { LOG_LEVELS } from "@/lib/app/telemetry.ts";
import { messageOf } from "@/lib/base/errors.ts";
import { oneOf } from "@/lib/base/paging/params.ts";
import { DEFAULT_PREFIX } from "@/lib/mirror/keys.ts";
import { parseRedisUrl } from "@/lib/mirror/redis/address.ts";
import { isUuid } from "@/lib/ory/identity.ts";

function url(protocol: RegExp, example: string): z.ZodURL {
  const problem = (input: unknown): string =>
    `${input === undefined ? "is required: set it to" : "must be"} a URL such as ${example}`;
  return z.url({ protocol, error: ({ input }) => problem(input) });
}

const httpUrl = (example: string): z.ZodURL => url(/^https?$/, example);
// The path goes unescaped into cookies and Fresh's inline script.
const publicUrl = httpUrl("https://roster.example.com").refine(
  (text) => /^(\/[\w.~-]+)*\/?$/.test(URL.parse(text)?.pathname ?? ""),
  "must have a path of only letters, digits and . _ ~ - between single slashes",
);
const singleHostUrl = url(/^postgres(ql)?$/, "postgres://user:password@127.0.0.1:5432/app");
// PostgreSQL's URLs may list further hosts after commas, which other URLs may not.
const postgresUrl = z.string().superRefine((text, context) => {
  const { error } = singleHostUrl.safeParse(text.replace(/,[^/?#@]*(?=[/?#]|$)/, ""));
  for (const { message } of error?.issues ?? []) context.addIssue(message);
});

function whole(fallback: number, min: number, max: number): z.ZodType<number> {
  const problem = `must be a whole number from ${min} to ${max}`;
  return z.string().regex(/^\d+$/, problem).transform(Number)
    .pipe(z.number(problem).min(min, problem).max(max, problem)).default(fallback);
}

const redisUrl = z.string("is required: set it to a URL such as redis://127.0.0.1:6379")
  .transform((text, context) => {
    try {
      return parseRedisUrl(text);
    } catch (error) {
      context.addIssue(messageOf(error));
      return z.NEVER;
    }
  });

const YEAR = 365 * 24 * 3600;

/** Each environment variable on its own. docs/configuration.md explains them. */
export const environmentSchema = z.object({
  KRATOS_ADMIN_URL: httpUrl("http://127.0.0.1:4434"),
  KRATOS_PUBLIC_URL: httpUrl("http://127.0.0.1:4433"),
  KRATOS_BROWSER_URL: httpUrl("https://auth.example.com").optional(),
  KRATOS_DATABASE_URL: postgresUrl.optional(),
  KETO_READ_URL: httpUrl("http://127.0.0.1:4466").optional(),
  KETO_WRITE_URL: httpUrl("http://127.0.0.1:4467").optional(),
  ORY_API_KEY: z.string().regex(/^[!-~]+$/, "must be the key alone, such as ory_pat_…").optional(),
  ORY_TIMEOUT_MS: whole(5000, 50, 120_000),
  ORY_LATE_WRITE_SECONDS: whole(60, 0, 3600),
  ADMIN_IDS: z.string().transform((ids) => ids.toLowerCase().split(/[\s,]+/).filter(Boolean))
    .refine((ids) => ids.every(isUuid), "must be identity ids (UUIDs), separated by commas")
    .default([]),
  REDIS_URL: redisUrl,
  REDIS_PREFIX: z.string().max(100, "must be at most 100 characters").default(DEFAULT_PREFIX),
  INDEX_PARTITIONS: whole(1, 1, 256),
  REDIS_CA: z.string().optional(),
  REDIS_CA_FILE: z.string().optional(),
  REDIS_TIMEOUT_MS: whole(800, 50, 120_000),
  TENANTS_FILE: z.string().optional(),
  DATABASE_URL: postgresUrl.optional(),
  LEGACY_DATABASE_URL: postgresUrl.optional(),
  ROSTER_CONFIG: z.string().optional(),
  SYNC_INTERVAL_SECONDS: whole(300, 1, YEAR),
  STALE_AFTER_SECONDS: whole(900, 1, YEAR),
  SYNC_LEASE_SECONDS: whole(10, 1, 600),
  FALLBACK_MAX_USERS: whole(20_000, 0, 200_000),
  PAGE_CACHE_SECONDS: whole(5, 0, 60),
  READS_PER_MINUTE: whole(12_000, 1, 100_000_000),
  WRITES_PER_MINUTE: whole(1200, 1, 100_000_000),
  WEBHOOK_SECRET: z.string().optional(),
  METRICS_TOKEN: z.string().optional(),
  AUDIT_DATABASE_URL: postgresUrl.optional(),
  AUDIT_RETENTION_DAYS: whole(0, 0, 36_500),
  AUDIT_FILE: z.string().optional(),
  LOG_LEVEL: oneOf(LOG_LEVELS).default("info"),
  HOST: z.string().default("127.0.0.1"),
  PORT: whole(8000, 0, 65_535),
  PUBLIC_URL: publicUrl.optional(),
  DENO_TIMELINE: z.string().default("production"),
  DEMO_URL: httpUrl("http://127.0.0.1:8001").optional(),
});

export type Environment = z.output<typeof environmentSchema>;
