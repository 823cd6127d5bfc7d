import { createServer, request } from "node:http";
import type { AddressInfo } from "node:net";

/** A reverse proxy that serves `target` below `prefix`, and answers 404 to everything else. */
export async function startProxy(prefix: string) {
  const server = createServer((incoming, outgoing) => {
    const { url = "", method, headers } = incoming;
    if (!new RegExp(`^${prefix}([/?]|$)`).test(url)) {
      proxy.strays.push(url);
      return void outgoing.writeHead(404).end();
    }
    const path = proxy.stripsPrefix ? url.slice(prefix.length) : url;
    const forwarded = request(proxy.target + path, { method, headers }, (reply) => {
      reply.pipe(outgoing.writeHead(reply.statusCode!, reply.headers));
    });
    incoming.pipe(forwarded.on("error", () => outgoing.destroy()));
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const proxy = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${prefix}`,
    target: "",
    stripsPrefix: false,
    /** The requests that fell outside the prefix. */
    strays: [] as string[],
    stop() {
      server.closeAllConnections();
      server.close();
    },
  };
  return proxy;
}
