/**
 * How a request goes wrong: an HTTP status, no answer ever, a connection dropped before the request
 * is carried out (`drop`) or after (`lose_reply`), or a custom `Response`.
 */
export type Fault = number | "hang" | "drop" | "lose_reply" | Response;

/** A request, as a fault rule sees it. */
export interface Arrival<Port extends string> {
  port: Port;
  method: string;
  /** Such as `GET /admin/identities/:id`. */
  route: string;
  url: URL;
  headers: Headers;
  body: string;
}

type Verdict = Fault | null | undefined | void;

/** A fault for every request to a port, or a function that picks one for each request and may delay it. */
export type FaultRule<Port extends string> =
  | Partial<Record<Port, Exclude<Fault, Response>>>
  | ((request: Arrival<Port>) => Verdict | Promise<Verdict>);

/** Counts requests by route, failed ones included. */
export class Calls {
  readonly byRoute = new Map<string, number>();

  /** The requests to one route, to the routes that match a pattern, or to all. */
  count(route?: string | RegExp): number {
    if (typeof route === "string") return this.byRoute.get(route) ?? 0;
    return this.byRoute.entries()
      .reduce((sum, [name, count]) => !route || route.test(name) ? sum + count : sum, 0);
  }

  reset(): void {
    this.byRoute.clear();
  }
}

/** Call counts and fault injection for a stand-in. */
export class Traffic<Port extends string> {
  readonly calls = new Calls();
  rule: FaultRule<Port> | null = null;

  /** Counts a request and says how it is to fail, if at all. */
  async admit(request: Arrival<Port>): Promise<Verdict> {
    this.calls.byRoute.set(request.route, this.calls.count(request.route) + 1);
    return typeof this.rule === "function" ? await this.rule(request) : this.rule?.[request.port];
  }
}
