import { Agent as HttpAgent } from "node:http";
import { Agent as HttpsAgent } from "node:https";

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

/** Keep-alive connection pools, as axios options, that send each request exactly once. */
export function createAgents(): { httpAgent: HttpAgent; httpsAgent: HttpAgent } {
  const options = { keepAlive: true, timeout: IDLE_MS };
  return {
    httpAgent: withoutResending(new HttpAgent(options)),
    httpsAgent: withoutResending(new HttpsAgent(options)),
  };
}
