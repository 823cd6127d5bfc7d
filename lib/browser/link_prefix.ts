// Importing this module makes Preact put the base path before the URL of every link and form.
import { options } from "preact";
import { withBasePath } from "@/lib/base/base_path.ts";

// Not `link` or `script`: Fresh creates those elements twice, which would prefix them twice.
const URL_ATTRIBUTES = new Map<unknown, string>([["a", "href"], ["form", "action"]]);

const previous = options.vnode;
options.vnode = (vnode) => {
  previous?.(vnode);
  const name = URL_ATTRIBUTES.get(vnode.type);
  const props: Record<string, unknown> = vnode.props;
  if (name && typeof props[name] === "string") props[name] = withBasePath(props[name]);
};
