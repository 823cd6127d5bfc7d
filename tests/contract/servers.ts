import { Keto } from "@/lib/ory/keto.ts";
import { KratosAdmin } from "@/lib/ory/kratos_admin.ts";
import { KratosCourier } from "@/lib/ory/kratos_courier.ts";
import { KratosCredentials } from "@/lib/ory/kratos_credentials.ts";
import { KratosPublic } from "@/lib/ory/kratos_public.ts";
import { KratosSessions } from "@/lib/ory/kratos_sessions.ts";
import { startKeto } from "@/tools/stand_ins/keto/keto.ts";
import { startKratos } from "@/tools/stand_ins/kratos/kratos.ts";

export const PASSWORD = `pw-${crypto.randomUUID()}`;

const NAMES = ["KRATOS_ADMIN", "KRATOS_PUBLIC", "KETO_READ", "KETO_WRITE"]
  .map((name) => `CONTRACT_${name}_URL`);

async function locate(standIn) {
  const missing = NAMES.filter((name) => !Deno.env.get(name));
  if (missing.length === 0) {
    return { urls: NAMES.map((name) => Deno.env.get(name).replace(/\/$/, "")), standIns: [] };
  }
  if (missing.length < NAMES.length) {
    throw new Error(`Set ${missing.join(" and ")} too, or none of the CONTRACT_ variables.`);
  }
  const kratos = await startKratos({ loginUrl: "http://app.example/sign-in", ...standIn });
  const keto = await startKeto();
  return {
    urls: [kratos.adminUrl, kratos.publicUrl, keto.readUrl, keto.writeUrl],
    standIns: [kratos, keto],
  };
}

/**
 * Clients for the disposable servers that the CONTRACT_ variables name, which must run with the
 * files in deploy/, or else for new stand-ins. `close` removes what was made with `body`, `user`
 * and `subject`, and nothing else. `standIn` holds options for the Kratos stand-in.
 */
export async function connect(standIn = {}) {
  const { urls: [adminUrl, publicUrl, readUrl, writeUrl], standIns } = await locate(standIn);
  const timing = { timeoutMs: 30_000 };
  const admin = new KratosAdmin({ url: adminUrl, ...timing });
  const keto = new Keto({ readUrl, writeUrl, ...timing });
  const emails = [];
  const subjects = [];

  function email() {
    emails.push(`${crypto.randomUUID()}@contract.example`);
    return emails.at(-1);
  }

  function body(traits = {}, rest = {}) {
    return { schema_id: "default", traits: { email: email(), ...traits }, ...rest };
  }

  return {
    /** Whether Kratos is v1.x, for the few behaviours that differ. */
    isV1: await admin.isV1(),
    adminUrl,
    publicUrl,
    readUrl,
    writeUrl,
    admin,
    keto,
    sessions: new KratosSessions({ url: adminUrl, ...timing }),
    credentials: new KratosCredentials({ url: adminUrl, ...timing }),
    courier: new KratosCourier({ url: adminUrl, ...timing }),
    kratos: new KratosPublic({ url: publicUrl, ...timing }),
    email,
    body,
    user: (traits = {}, rest = {}) =>
      admin.create(
        body(traits, { credentials: { password: { config: { password: PASSWORD } } }, ...rest }),
      ),
    subject() {
      subjects.push(crypto.randomUUID());
      return subjects.at(-1);
    },
    async close() {
      try {
        for (const address of emails) {
          for (const { id } of await admin.findByIdentifier(address)) await admin.delete(id);
        }
        for (const id of subjects) await keto.forget(id);
      } finally {
        await Promise.all(standIns.map((standIn) => standIn.stop()));
      }
    },
  };
}

/** A JSON request that bypasses lib/ory. It never follows a redirect. */
export async function raw(method, url, body = undefined, headers = {}) {
  const response = await fetch(url, {
    method,
    redirect: "manual",
    headers: { accept: "application/json", "content-type": "application/json", ...headers },
    body: body && JSON.stringify(body),
  });
  const text = await response.text();
  const isJson = response.headers.get("content-type")?.includes("json");
  return {
    status: response.status,
    headers: response.headers,
    body: isJson && text ? JSON.parse(text) : text,
  };
}

/** What a promise is rejected with. Fails if it resolves. */
export function failure(promise) {
  return promise.then(() => Promise.reject(new Error("Expected a rejection.")), (error) => error);
}
