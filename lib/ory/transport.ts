/** How requests reach Ory: connection pools, and a light path for the calls of every admin request. */
import { Buffer } from "node:buffer";
import { Agent as HttpAgent, request as httpRequest } from "node:http";
import { Agent as HttpsAgent, request as httpsRequest } from "node:https";
import { parseJson } from "@/lib/base/json.ts";

/** What a server answered, whatever its status. */
export interface Reply {
  status: number;
  data: unknown;
  headers: Readonly<Record<string, unknown>>;
  /** The request, as axios attaches it to replies and errors. */
  config?: { method?: string };
}

/** Keep-alive connection pools, under the names of axios's options. */
export interface Agents {
  httpAgent: HttpAgent;
  httpsAgent: HttpAgent;
}

/** Shorter than servers and load balancers keep an idle connection. */
const IDLE_MS = 4000;

/**
 * When a request on a reused connection breaks, or is aborted, Deno silently sends it again, even a
 * POST (denoland/deno#36786). It goes by `reusedSocket`, so clearing that leaves retries to us.
 */
function withoutResending(agent: HttpAgent): HttpAgent {
  const reuseSocket = agent.reuseSocket.bind(agent);
  agent.reuseSocket = (socket, request): void => {
    reuseSocket(socket, request);
    request.reusedSocket = false;
  };
  return agent;
}

/** Pools that send each request exactly once. */
export function createAgents(): Agents {
  const options = { keepAlive: true, timeout: IDLE_MS };
  return {
    httpAgent: withoutResending(new HttpAgent(options)),
    httpsAgent: withoutResending(new HttpsAgent(options)),
  };
}

/** A reply's JSON with every digit of its numbers, or its text if it is not JSON. */
export function parseBody(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    return text;
  }
}

/** A GET without `@ory/client` and axios, which cost more CPU than the request itself. */
export function get(
  url: URL,
  headers: Record<string, string>,
  agents: Agents,
  signal: AbortSignal,
): Promise<Reply> {
  const [request, agent] = url.protocol === "https:"
    ? [httpsRequest, agents.httpsAgent]
    : [httpRequest, agents.httpAgent];
  return new Promise((resolve, reject) => {
    const sent = request(url, { agent, headers }, (response) => {
      const chunks: Buffer[] = [];
      response.on("data", (chunk) => chunks.push(chunk)).on("error", reject).on("end", () => {
        const data = parseBody(Buffer.concat(chunks).toString());
        resolve({ status: response.statusCode!, data, headers: response.headers });
      });
    });
    signal.onabort = (): void => {
      reject(signal.reason);
      sent.destroy();
    };
    sent.on("error", reject).end();
  });
}
