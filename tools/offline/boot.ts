import { type ComponentType, type ContainerNode, h, render } from "preact";

/** Runs in the browser: renders each island over the nodes between its two comments. */
export function boot(islands: [ComponentType, Record<string, unknown>][]): void {
  const comments = new Map<string | null, Node>();
  const walker = document.createTreeWalker(document, NodeFilter.SHOW_COMMENT);
  while (walker.nextNode()) comments.set(walker.currentNode.nodeValue, walker.currentNode);

  islands.forEach(([component, props], index) => {
    const start = comments.get(`island:${index}`);
    const end = comments.get(`/island:${index}`);
    // A task each, as in Fresh, so that one failing island leaves the others working.
    if (start && end) setTimeout(() => render(h(component, props), between(start, end)));
  });
}

/** Presents a run of siblings to Preact as if it were all of a parent. */
function between(start: Node, end: Node): ContainerNode {
  const parent = end.parentNode as Element;
  const childNodes: Node[] = [];
  for (let node = start.nextSibling; node && node !== end; node = node.nextSibling) {
    childNodes.push(node);
  }
  return {
    nodeType: Node.ELEMENT_NODE,
    parentNode: parent,
    firstChild: childNodes[0] ?? null,
    childNodes,
    contains: (node: Node) => parent.contains(node),
    insertBefore: (node: Node, before: Node | null) => parent.insertBefore(node, before ?? end),
    appendChild: (node: Node) => parent.insertBefore(node, end),
    removeChild: (node: Node) => parent.removeChild(node),
  };
}
