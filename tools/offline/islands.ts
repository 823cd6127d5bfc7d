import {
  type ComponentChildren,
  type ComponentType,
  createContext,
  Fragment,
  h,
  isValidElement,
  options,
} from "preact";
import { useContext } from "preact/hooks";
import { asset } from "./runtime.ts";
import type { Site } from "./site.ts";

type Props = Record<string, unknown>;

/** One page on its way to HTML. */
export interface Rendering {
  site: Site;
  url: URL;
  nonce: string;
  /** The outermost islands met so far, with their props as JSON. */
  islands: { url: string; name: string; props: string }[];
}

const InsideIsland = createContext(false);
const wrapped = new WeakSet<object>();
let current: Rendering | undefined;

/** Calls `render`, which must be synchronous, noting in `rendering` the islands that it meets. */
export function whileRendering(rendering: Rendering, render: () => string): string {
  current = rendering;
  try {
    return render();
  } finally {
    current = undefined;
  }
}

/** The script that brings a page's islands to life; empty for a page without any. */
export function bootScript({ site, nonce, islands }: Rendering, basePath: string): string {
  if (islands.length === 0) return "";
  const literal = (text: string): string => JSON.stringify(text).replaceAll("<", "\\u003c");
  const imports = islands.map(({ url, name }, i) =>
    `import{${name} as I${i}}from${literal(basePath + url)};`
  );
  const list = islands.map(({ props }, i) => `[I${i},JSON.parse(${literal(props)})]`);
  const code = `import{boot}from"${basePath}${site.scripts}/boot.js";${
    imports.join("")
  }boot([${list}])`;
  return `<script type="module" nonce="${nonce}">${code}</script>`;
}

// `__b` is Preact's published name for the hook that runs just before a node renders.
const hooks = options as { __b?: (node: { type: unknown; props: Props }) => void };
const previous = hooks.__b;
hooks.__b = (node) => {
  if (current && typeof node.type === "string") decorate(node.type, node.props, current);
  const component = node.type as ComponentType;
  if (current?.site.islands.has(component) && !wrapped.has(node)) {
    node.type = (props: Props) => Island(component, props);
  }
  previous?.(node);
};

/** Marks an island's extent with comments, which leave layout alone. */
function Island(component: ComponentType, props: Props): ComponentChildren {
  const isNested = useContext(InsideIsland);
  const node = h(component, props);
  wrapped.add(node);
  const source = current?.site.islands.get(component);
  if (isNested || !current || !source) return node;
  const index = current.islands.push({ ...source, props: serialise(props, source.url) }) - 1;
  const comment = (text: string): ComponentChildren =>
    h(Fragment, { UNSTABLE_comment: text } as Props);
  const island = h(InsideIsland.Provider, { value: true }, node);
  return [comment(`island:${index}`), island, comment(`/island:${index}`)];
}

function serialise(props: Props, island: string): string {
  return JSON.stringify(props, function (this: Props, key, value): unknown {
    const raw = this[key];
    const isData = Object(raw) !== raw || Array.isArray(raw) ||
      [Object.prototype, null].includes(Object.getPrototypeOf(raw)) && !isValidElement(raw);
    if (!isData) throw new TypeError(`Prop "${key}" of ${island} is not JSON data.`);
    return value;
  });
}

/** What Fresh adds to plain elements: nonces, versioned images and the current link. */
function decorate(tag: string, props: Props, { nonce, url }: Rendering): void {
  if (tag === "script" || tag === "style") props.nonce ||= nonce;
  if (tag === "img" && typeof props.src === "string") props.src = asset(props.src);
  if (tag !== "a" || !String(props.href).startsWith("/") || props["aria-current"] !== undefined) {
    return;
  }
  const link = new URL(String(props.href), url);
  const [target = "", here = ""] = [link, url].map((u) => u.pathname.replace(/\/?$/, "/"));
  if (target === here && (!link.search || link.search === url.search)) {
    Object.assign(props, { "data-current": "true", "aria-current": "page" });
  } else if (here.startsWith(target)) {
    Object.assign(props, { "data-ancestor": "true", "aria-current": "true" });
  }
}
