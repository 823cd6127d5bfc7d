import type { FlowKind } from "@/lib/ory/flow.ts";
import { OryError } from "../ory_error.ts";

/** The part of Kratos's configuration that names the app, whose port is often known only later. */
export interface SiteSettings {
  /** The sign-in page, which also shows errors. `/recovery` and `/settings` lie beside it. */
  loginUrl?: string;
  /** Prefixes for `return_to`. Default: the sign-in page's origin. */
  allowedReturnUrls?: string[];
  /** `identifier_first` asks for the identifier and the password in two steps. */
  loginStyle?: "unified" | "identifier_first";
  /** False refuses recovery flows, while the admin API still issues codes. Default: true. */
  recoveryEnabled?: boolean;
  /** Where Hydra would send a browser after accepting its `login_challenge`. */
  oauth2RedirectUrl?: string;
  /** Called after each self-service change of settings. */
  hook?: { url: string; secret: string } | null;
}

/** Where the stand-in sends browsers and web hooks. */
export class Site {
  publicUrl = "";

  constructor(public settings: SiteSettings) {}

  /** The app's page for a kind of flow. */
  page(kind: FlowKind, query: Record<string, string>): string {
    const url = new URL(kind === "login" ? "" : kind, this.#loginUrl);
    url.search = String(new URLSearchParams(query));
    return url.href;
  }

  /** Where a browser goes to sign in, or to give its second factor. */
  loginStart(query: Record<string, string>): string {
    return `${this.publicUrl}/self-service/login/browser?${new URLSearchParams(query)}`;
  }

  /** The absolute address for a `return_to`. Throws 400 if it is not allowed. */
  returnUrl(returnTo: string | null | undefined): string {
    const home = new URL("/", this.#loginUrl).href;
    const target = URL.parse(returnTo || home, home);
    const isAllowed = (this.settings.allowedReturnUrls ?? [home]).map((url) => new URL(url))
      .some((url) => url.origin === target?.origin && target.pathname.startsWith(url.pathname));
    if (target && (isAllowed || !returnTo)) return target.href;
    throw new OryError(400, {
      id: "self_service_flow_return_to_forbidden",
      reason: `Requested return_to URL "${returnTo}" is not allowed.`,
    });
  }

  requireRecoveryEnabled(): void {
    if (this.settings.recoveryEnabled ?? true) return;
    throw new OryError(400, { reason: "Recovery is not allowed because it was disabled." });
  }

  /** Calls the web hook once. Like deploy/'s hook, it ignores the outcome. */
  async notify(identityId: string): Promise<void> {
    const { hook } = this.settings;
    if (!hook) return;
    await fetch(hook.url, {
      method: "POST",
      headers: { "content-type": "application/json", "x-webhook-secret": hook.secret },
      body: JSON.stringify({ identity_id: identityId }),
      signal: AbortSignal.timeout(30_000),
    }).then((response) => response.body?.cancel(), () => {});
  }

  get #loginUrl(): string {
    return this.settings.loginUrl ?? `${this.publicUrl}/sign-in`;
  }
}
