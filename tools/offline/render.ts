import { type ComponentChildren, type FunctionComponent, h, type VNode } from "preact";
import { jsxTemplate } from "preact/jsx-runtime";
import { renderToString } from "preact-render-to-string";
import type { PageProps } from "./context.ts";
import { NONCE } from "./csp.ts";
import { bootScript, type Rendering, whileRendering } from "./islands.ts";
import type { Exchange, View } from "./site.ts";

/** A page, layout or app wrapper around `child`. An async one runs now, and may answer itself. */
export async function viewOf(
  { config, req, url, params, route, state, info, error }: Exchange,
  view: View,
  data: unknown,
  child: () => ComponentChildren = () => null,
): Promise<VNode | Response> {
  const shared = { config, req, url, params, route, state, info, error };
  const props: PageProps = { ...shared, data, Component: child };
  if (view.constructor.name === "AsyncFunction") return await view(props) as VNode | Response;
  return h(view as FunctionComponent<PageProps>, props) as VNode;
}

/** The whole document: `content` in its layouts and `_app.tsx`, with its islands' script. */
export async function renderPage(
  ctx: Exchange,
  content: VNode | null,
  init: ResponseInit = {},
): Promise<Response> {
  for (const layout of ctx.layouts.toReversed()) {
    const inner = content;
    const outer = await viewOf(ctx, layout, null, () => inner);
    if (outer instanceof Response) return outer;
    content = outer;
  }

  // Fresh renders the page apart from the wrapper, so the wrapper's contexts do not reach it.
  let body = "";
  const wrapper = ctx.site.routes.get("/_app")?.default as View | undefined ?? BareDocument;
  const document = await viewOf(ctx, wrapper, null, () => jsxTemplate([body]));
  if (document instanceof Response) return document;

  const nonce = crypto.randomUUID().replaceAll("-", "");
  const rendering: Rendering = { site: ctx.site, url: ctx.url, nonce, islands: [] };
  const html = whileRendering(rendering, () => {
    body = content ? renderToString(content) : "";
    return renderToString(document);
  });

  const end = html.lastIndexOf("</body>");
  const script = bootScript(rendering, ctx.config.basePath);
  const text = `<!DOCTYPE html>${html.slice(0, end)}${script}${html.slice(end)}`;
  const response = new Response(text, init);
  response.headers.set("Content-Type", "text/html; charset=utf-8");
  return Object.assign(response, { [NONCE]: nonce });
}

function BareDocument({ Component }: PageProps): ComponentChildren {
  const head = h("head", null, h("meta", { charset: "utf-8" }));
  return h("html", null, head, h("body", null, h(Component, null)));
}
