import { join } from "node:path";
import type { Tenant } from "@/lib/tenants/directory/tree.ts";
import { makePerson } from "@/tools/people/person.ts";
import { type PrivateRedis, type RedisOptions, startRedis } from "@/tools/provision/redis.ts";
import { type KetoStandIn, startKeto } from "@/tools/stand_ins/keto/keto.ts";
import { type KratosStandIn, startKratos } from "@/tools/stand_ins/kratos/kratos.ts";

/** All that Roster needs around it, privately and on loopback. */
export interface Backends {
  redis: PrivateRedis;
  kratos: KratosStandIn;
  keto: KetoStandIn;
  tenants: readonly Tenant[];
  tenantsFile: string;
  /** The settings with which Roster uses them. */
  env: Record<string, string>;
  /** Adds made-up people with the indexes 0 to `count - 1`. */
  addPeople(count: number): void;
  /** Points Kratos's sign-in page and web hook at a Roster. */
  connect(rosterUrl: string): void;
  stop(): Promise<void>;
}

export async function startBackends(
  tenants: readonly Tenant[],
  options: { redis?: RedisOptions; kratos?: Parameters<typeof startKratos>[0] } = {},
): Promise<Backends> {
  const [redis, kratos, keto] = await Promise.all([
    startRedis(options.redis),
    startKratos(options.kratos),
    startKeto(),
  ]);
  // Redis's folder is removed whichever way this process ends.
  const tenantsFile = join(redis.dir, "tenants.json");
  await Deno.writeTextFile(tenantsFile, JSON.stringify(tenants));
  const secret = crypto.randomUUID();

  return {
    redis,
    kratos,
    keto,
    tenants,
    tenantsFile,
    env: {
      KRATOS_ADMIN_URL: kratos.adminUrl,
      KRATOS_PUBLIC_URL: kratos.publicUrl,
      KETO_READ_URL: keto.readUrl,
      KETO_WRITE_URL: keto.writeUrl,
      REDIS_URL: redis.url,
      TENANTS_FILE: tenantsFile,
      WEBHOOK_SECRET: secret,
    },
    addPeople(count: number): void {
      for (let index = 0; index < count; index++) {
        const { identity, secrets, joinedTenantIds } = makePerson(index, tenants);
        kratos.put(identity, secrets);
        for (const tenantId of joinedTenantIds) keto.join(identity.id, tenantId);
      }
    },
    connect(rosterUrl: string): void {
      const hook = { url: `${rosterUrl}/v1/hooks/kratos`, secret };
      kratos.configure({ loginUrl: `${rosterUrl}/sign-in`, hook });
    },
    async stop(): Promise<void> {
      await Promise.all([kratos.stop(), keto.stop(), redis.stop()]);
    },
  };
}
