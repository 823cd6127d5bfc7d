import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { messageOf } from "@/lib/base/errors.ts";
import { parseJson } from "@/lib/base/json.ts";
import { OryError } from "./ory_error.ts";
import type { Traffic } from "./traffic.ts";

/** A request, as a route sees it. */
export interface Call {
  url: URL;
  headers: Headers;
  body: string;
  /** The path segment that matched `:id`. */
  id: string;
}

/** Handlers by `METHOD /path/:id`. They may throw `OryError`. */
export type Routes = Record<string, (call: Call) => Response | Promise<Response>>;

/** A listening port. */
export interface Port {
  url: string;
  stop(): Promise<void>;
}

interface PortOptions<Name extends string> {
  name: Name;
  routes: Routes;
  traffic: Traffic<Name>;
  /** Answers what no route matches, if a plain 404 is not right. */
  fallback?: (url: URL) => Response | undefined;
}

/** Serves routes on a free loopback port. It uses node:http, which can drop a connection. */
export async function listen<Name extends string>(
  { name, routes, traffic, fallback }: PortOptions<Name>,
): Promise<Port> {
  const table = Object.entries(routes).map(([route, handler]) => (
    { route, handler, pattern: new RegExp(`^${route.replace(":id", "([^/]+)")}$`) }
  ));

  async function serve(request: IncomingMessage, outgoing: ServerResponse): Promise<void> {
    const url = new URL(request.url!, "http://stand-in");
    const line = `${request.method} ${url.pathname}`;
    const match = table.find(({ pattern }) => pattern.test(line));
    const body = await text(request);
    const route = match?.route ?? line;
    const headers = new Headers(request.headers as Record<string, string>);
    const arrival = { port: name, method: request.method!, route, url, headers, body };
    const fault = await traffic.admit(arrival);
    if (fault === "hang") return;
    if (fault === "drop") return void outgoing.destroy();

    let response: Response;
    try {
      if (typeof fault === "number") throw new OryError(fault, { reason: "An injected fault." });
      response = fault instanceof Response
        ? fault
        : await match?.handler({ url, headers, body, id: match.pattern.exec(line)![1] ?? "" }) ??
          fallback?.(url) ?? new Response("404 page not found\n", { status: 404 });
    } catch (error) {
      response =
        (error instanceof OryError ? error : new OryError(500, { message: messageOf(error) }))
          .toResponse();
    }
    if (fault === "lose_reply") return void outgoing.destroy();
    for (const [header, value] of response.headers) outgoing.appendHeader(header, value);
    outgoing.statusCode = response.status;
    outgoing.end(await response.text());
  }

  const server = createServer((request, outgoing) => {
    serve(request, outgoing).catch(() => outgoing.destroy());
  });
  // Longer than clients keep an idle connection, so that a write never races with its closing.
  server.keepAliveTimeout = 120_000;
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    stop: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}

/** A reply without a body. */
export function noContent(): Response {
  return new Response(null, { status: 204 });
}

/** A redirect whose headers can still be added to. */
export function redirect(location: string, status = 303): Response {
  return new Response(null, { status, headers: { location } });
}

/** The request's JSON body, whose shape the route has yet to check. Throws 400. */
export function jsonBody<T>(call: Call): T {
  try {
    return parseJson(call.body) as T;
  } catch (error) {
    throw new OryError(400, { message: messageOf(error) });
  }
}
