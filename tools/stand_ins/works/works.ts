import { generateKeyPair } from "node:crypto";
import { promisify } from "node:util";
import { type Call, jsonBody, listen, type Routes } from "@/tools/stand_ins/port.ts";
import { type Calls, type FaultRule, Traffic } from "@/tools/stand_ins/traffic.ts";
import { Directory, DOMAIN_ID, invalid, WorksError } from "./directory.ts";
import { CLIENT, Gate, type GateOptions } from "./gate.ts";

/** The WORKS token endpoint and users API, on loopback. */
export interface WorksStandIn {
  /** The settings with which Roster uses it. */
  env: Record<string, string>;
  directory: Directory;
  gate: Gate;
  calls: Calls;
  fault(rule: FaultRule<"works"> | null): void;
  stop(): Promise<void>;
}

/** Holds characters that break a client which forgets to encode it. */
const CURSOR = /^\+\/(\d+)==$/;

function listUsers(directory: Directory, { searchParams: query }: URL): unknown {
  const count = Number(query.get("count") ?? 100);
  const start = Number(CURSOR.exec(query.get("cursor") ?? "+/0==")?.[1]);
  if (!(count >= 1 && count <= 100)) throw invalid("count is invalid");
  if (Number.isNaN(start)) throw invalid("cursor is invalid");
  if (Number(query.get("domainId") ?? DOMAIN_ID) !== DOMAIN_ID) {
    throw new WorksError(403, "FORBIDDEN", "No permission for this domain.");
  }
  const users = directory.users.values().drop(start).take(count).toArray();
  const nextCursor = start + count < directory.users.size ? `+/${start + count}==` : null;
  return { users, responseMetaData: { nextCursor } };
}

export async function startWorks(
  options: GateOptions & { sso?: boolean } = {},
): Promise<WorksStandIn> {
  const keys = await promisify(generateKeyPair)("rsa", { modulusLength: 2048 });
  const directory = new Directory(options.sso ?? false);
  const gate = new Gate(keys.publicKey, options);
  const traffic = new Traffic<"works">();

  const operations: Record<string, (call: Call) => unknown> = {
    "GET /v1.0/users": ({ url }) => listUsers(directory, url),
    "GET /v1.0/users/:id": ({ id }) => directory.find(id),
    "POST /v1.0/users": (call) => directory.create(jsonBody(call)),
    "PATCH /v1.0/users/:id": (call) => directory.update(call.id, jsonBody(call)),
    "POST /v1.0/users/:id/suspend": ({ id }) => directory.suspend(id),
    "POST /v1.0/users/:id/unsuspend": ({ id }) => directory.unsuspend(id),
  };
  const routes: Routes = {
    "POST /token": ({ body }) => gate.issueToken(new URLSearchParams(body)),
  };
  for (const [route, operation] of Object.entries(operations)) {
    routes[route] = (call) => {
      const headers = new Headers();
      try {
        gate.admit(route, call.headers, headers);
        const json = operation({ ...call, id: decodeURIComponent(call.id) });
        return json
          ? Response.json(json, { headers })
          : new Response(null, { status: 204, headers });
      } catch (error) {
        if (!(error instanceof WorksError)) throw error;
        const { status, code, message: description } = error;
        return Response.json({ code, description }, { status, headers });
      }
    };
  }

  const { url, stop } = await listen({ name: "works", routes, traffic });
  return {
    env: {
      WORKS_CLIENT_ID: CLIENT.id,
      WORKS_CLIENT_SECRET: CLIENT.secret,
      WORKS_SERVICE_ACCOUNT: CLIENT.account,
      WORKS_PRIVATE_KEY: keys.privateKey.export({ type: "pkcs8", format: "pem" }).toString(),
      WORKS_DOMAIN_ID: String(DOMAIN_ID),
      WORKS_API_URL: `${url}/v1.0`,
      WORKS_TOKEN_URL: `${url}/token`,
    },
    directory,
    gate,
    calls: traffic.calls,
    fault: (rule) => void (traffic.rule = rule),
    stop,
  };
}
