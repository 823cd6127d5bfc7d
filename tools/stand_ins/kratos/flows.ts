import type { FlowKind, UiNode, UiText } from "@/lib/ory/flow.ts";
import { OryError } from "../ory_error.ts";
import { type Call, jsonBody, redirect, type Routes } from "../port.ts";
import { cookieIn, CSRF_COOKIE, wantsJson, withCookie } from "./browser.ts";
import type { Site } from "./site.ts";
import { now } from "./time.ts";
import { input } from "./ui.ts";

/** What a submitted form holds. */
export type Fields = Record<string, unknown>;

/** A self-service flow in progress. */
export interface Flow {
  id: string;
  kind: FlowKind;
  type: "browser" | "api";
  state: string;
  expiresAt: string;
  /** The cookie value that binds the flow to one browser; absent if any caller may use it. */
  csrf?: string;
  returnTo?: string;
  /** Members of the flow's JSON that only its kind has. */
  extra?: Record<string, unknown>;
  messages: UiText[];
  fieldErrors: Record<string, UiText>;
  nodes(): UiNode[];
  /** Throws unless the caller may see and submit the flow. */
  authorise?(call: Call): void;
  /** Acts on a form. Without a reply, the form is shown again with its messages. */
  submit(fields: Fields, call: Call): Response | void;
}

type NewFlow = Omit<Flow, "id" | "expiresAt" | "messages" | "fieldErrors"> & Partial<Flow>;

/** What login, recovery and settings flows share: storage, CSRF checks, errors and replies. */
export class Flows {
  readonly #flows = new Map<string, Flow>();
  readonly #errors = new Map<string, OryError>();

  constructor(private readonly site: Site) {}

  add(fields: NewFlow): Flow {
    const flow = { id: crypto.randomUUID(), expiresAt: now(3600), messages: [], fieldErrors: {} };
    return this.#flows.set(flow.id, Object.assign(flow, fields)).get(flow.id)!;
  }

  /** Adds a flow for this caller, binding it to the caller's browser if it is for one. */
  start(call: Call, fields: NewFlow): Flow {
    const csrf = cookieIn(call, CSRF_COOKIE) || crypto.randomUUID();
    return this.add({ ...fields, csrf: fields.type === "browser" ? csrf : undefined });
  }

  /** Sends a browser to the flow's page, or a program the flow itself. */
  show(flow: Flow, call: Call, status = 200): Response {
    const response = flow.type === "api" || wantsJson(call)
      ? Response.json(this.#json(flow), { status })
      : redirect(this.site.page(flow.kind, { flow: flow.id }));
    return flow.csrf ? withCookie(response, CSRF_COOKIE, flow.csrf) : response;
  }

  /** Wraps a route so that a browser sees its errors on the app's page, as `?id=`. */
  forBrowsers(route: (call: Call) => Response): (call: Call) => Response {
    return (call) => {
      try {
        return route(call);
      } catch (error) {
        if (!(error instanceof OryError) || wantsJson(call)) throw error;
        const id = crypto.randomUUID();
        this.#errors.set(id, error);
        return redirect(this.site.page("login", { id }));
      }
    };
  }

  routes(): Routes {
    const routes: Routes = {
      "GET /self-service/errors": ({ url }) => {
        const id = url.searchParams.get("id") ?? "";
        const error = this.#errors.get(id);
        if (!error) throw new OryError(404);
        return Response.json({ id, error: error.body });
      },
    };
    for (const kind of ["login", "recovery", "settings"] as const) {
      routes[`GET /self-service/${kind}/flows`] = (call) =>
        Response.json(this.#json(this.#open(kind, call, "id")));
      routes[`POST /self-service/${kind}`] = this.forBrowsers((call) => this.#submit(kind, call));
    }
    return routes;
  }

  #open(kind: FlowKind, call: Call, parameter: string): Flow {
    if (kind === "recovery" && parameter === "id") this.site.requireRecoveryEnabled();
    const flow = this.#flows.get(call.url.searchParams.get(parameter) ?? "");
    if (flow?.kind !== kind) throw new OryError(404);
    flow.authorise?.(call);
    if (flow.csrf && flow.csrf !== cookieIn(call, CSRF_COOKIE)) throw csrfViolation();
    if (Date.parse(flow.expiresAt) < Date.now()) {
      throw new OryError(410, { id: "self_service_flow_expired" });
    }
    return flow;
  }

  #submit(kind: FlowKind, call: Call): Response {
    const flow = this.#open(kind, call, "flow");
    const fields: Fields = call.headers.get("content-type")?.includes("json")
      ? jsonBody(call)
      : Object.fromEntries(new URLSearchParams(call.body));
    if (flow.csrf && fields.csrf_token !== flow.csrf) throw csrfViolation();
    flow.messages = [];
    flow.fieldErrors = {};
    return flow.submit(fields, call) ?? this.show(flow, call, flow.state === "success" ? 200 : 400);
  }

  #json(flow: Flow): object {
    const csrf = { name: "csrf_token", type: "hidden", value: flow.csrf ?? "", required: true };
    const hasCsrfNode = flow.csrf || flow.type === "api";
    const nodes = [...hasCsrfNode ? [input("default", csrf)] : [], ...flow.nodes()].map((node) => {
      const error = "name" in node.attributes && flow.fieldErrors[node.attributes.name];
      return { ...node, type: node.attributes.node_type, messages: error ? [error] : [] };
    });
    return {
      id: flow.id,
      type: flow.type,
      state: flow.state,
      expires_at: flow.expiresAt,
      return_to: flow.returnTo,
      ...flow.extra,
      ui: {
        action: `${this.site.publicUrl}/self-service/${flow.kind}?flow=${flow.id}`,
        method: "POST",
        nodes,
        messages: flow.messages.length > 0 ? flow.messages : undefined,
      },
    };
  }
}

function csrfViolation(): OryError {
  const reason = "Please retry the flow and optionally clear your cookies.";
  return new OryError(403, { id: "security_csrf_violation", reason });
}
