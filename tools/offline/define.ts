import type { AnyComponent } from "preact";
import type { Context, Middleware, PageProps } from "./context.ts";

export interface PageResponse<Data> {
  data: Data;
  status?: number;
  headers?: HeadersInit;
}

type Reply<Data> = Response | PageResponse<Data>;
type Method = "GET" | "HEAD" | "POST" | "PUT" | "PATCH" | "DELETE" | "OPTIONS";
type Handler<Data, State> = (ctx: Context<State>) => Reply<Data> | Promise<Reply<Data>>;
export type Handlers<Data, State> =
  | Handler<Data, State>
  | { [M in Method]?: Handler<Data, State> };
type DataOf<H, State> = H extends Handlers<infer Data, State> ? Data : never;
type View<Data, State> = AnyComponent<PageProps<Data, State>>;

interface Define<State> {
  handlers<Data, H extends Handlers<Data, State> = Handlers<Data, State>>(handlers: H): H;
  page<H extends Handlers<unknown, State> = never, Data = DataOf<H, State>>(
    view: View<Data, State>,
  ): View<Data, State>;
  layout(view: View<unknown, State>): View<unknown, State>;
  middleware<M extends Middleware<State> | Middleware<State>[]>(middleware: M): M;
}

/** Helpers that only give types to what a route file exports. */
export function createDefine<State>(): Define<State> {
  const same = <T>(value: T): T => value;
  return { handlers: same, page: same, layout: same, middleware: same };
}

/** A handler's request to render its file's page with `data`. */
export function page(): PageResponse<undefined>;
export function page<Data>(data: Data, init?: Omit<PageResponse<Data>, "data">): PageResponse<Data>;
export function page(data?: unknown, init = {}): PageResponse<unknown> {
  return { data: data ?? undefined, ...init };
}
