import type { FunctionComponent, VNode } from "preact";

export interface Context<State> {
  readonly config: { basePath: string };
  req: Request;
  readonly url: URL;
  readonly params: Record<string, string>;
  /** The matched pattern, such as `/users/:id`. */
  readonly route: string | null;
  readonly state: State;
  readonly info: Deno.ServeHandlerInfo;
  error: unknown;
  next(): Promise<Response>;
  redirect(location: string, status?: number): Response;
  render(content: VNode | null, init?: ResponseInit): Promise<Response>;
}

export type Middleware<State> = (ctx: Context<State>) => Response | Promise<Response>;

export type PageProps<Data = unknown, State = unknown> =
  & Omit<Context<State>, "next" | "redirect" | "render">
  & { data: Data; Component: FunctionComponent };

/** Ends a request with `status`, by way of the nearest `_error.tsx`. */
export class HttpError extends Error {
  override name = "HttpError";

  constructor(public status: number, message?: string, options?: ErrorOptions) {
    super(message, options);
  }
}

/** Collapses a path's slashes, so that `//host` cannot lead to another site. */
export function redirect(target: string, status = 302): Response {
  const location = target.replace(/^\/[^?#]*/, (path) => path.replace(/\/+/g, "/"));
  return new Response(null, { status, headers: { location } });
}
