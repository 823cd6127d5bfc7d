import { PASSWORD } from "./servers.ts";

/** A browser as Kratos sees one. It keeps cookies, and stops at any redirect that leaves Kratos. */
export class Visitor {
  #cookies = new Map();

  constructor(private ory) {}

  get cookie() {
    return [...this.#cookies].map((pair) => pair.join("=")).join("; ");
  }

  /** Requests a URL, and returns the address in the app to which Kratos sends the browser. */
  async go(url, form = undefined) {
    const response = await fetch(url, {
      method: form ? "POST" : "GET",
      body: form && new URLSearchParams(form),
      headers: { cookie: this.cookie, accept: "text/html" },
      redirect: "manual",
    });
    const text = await response.text();
    for (const header of response.headers.getSetCookie()) {
      const [, name, value] = header.match(/^([^=]+)=([^;]*)/);
      if (value) this.#cookies.set(name, value);
      else this.#cookies.delete(name);
    }
    if (!response.headers.has("location")) throw new Error(`HTTP ${response.status}: ${text}`);
    const next = new URL(response.headers.get("location"));
    return next.origin === new URL(url).origin ? this.go(next.href) : next;
  }

  /** The form that the app would show at an address. */
  flow(kind, page) {
    return this.ory.kratos.flow(kind, page.searchParams.get("flow"), this.cookie);
  }

  /** Submits a form's hidden fields with these. */
  submit(flow, fields) {
    const hidden = flow.ui.nodes.map((node) => node.attributes)
      .filter(({ type }) => type === "hidden").map(({ name, value }) => [name, value]);
    return this.go(flow.ui.action, { ...Object.fromEntries(hidden), ...fields });
  }

  async start(kind) {
    return this.flow(kind, await this.go(this.ory.kratos.startUrl(kind)));
  }

  async signIn(identifier, password = PASSWORD) {
    const page = await this.go(this.ory.kratos.loginUrl({ returnTo: "/admin/users" }));
    return this.submit(await this.flow("login", page), {
      method: "password",
      identifier,
      password,
    });
  }

  whoami() {
    return this.ory.kratos.whoami(new Headers({ cookie: this.cookie }));
  }
}

/** A visitor who has signed in as this identity with its password. */
export async function signedIn(ory, identity) {
  const visitor = new Visitor(ory);
  await visitor.signIn(identity.traits.email);
  return visitor;
}

/** The node of a form with this name or id. */
export function node(flow, name) {
  return flow.ui.nodes.find(({ attributes }) => (attributes.name ?? attributes.id) === name);
}

export function messageIds({ messages }) {
  return messages.map(({ id }) => id);
}
