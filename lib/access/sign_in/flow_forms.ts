import type { Flow, UiNode } from "@/lib/ory/flow.ts";

export interface FlowForm {
  /** The Kratos method that the form submits. */
  group: string;
  nodes: UiNode[];
}

/** Methods that are only buttons, and so must not wait for the shared identifier field. */
const BUTTONS_ONLY = ["oidc", "saml"];

export function inputType({ attributes }: UiNode): string | null {
  return attributes.node_type === "input" ? attributes.type : null;
}

/** Of a trait that may be text or an object, such as a name, keeps only the shape that it has now. */
function withoutOtherShapes(nodes: UiNode[]): UiNode[] {
  const inputs = nodes.flatMap(({ attributes }) =>
    attributes.node_type === "input" ? [attributes] : []
  );
  const unwanted = new Set<UiNode["attributes"]>(inputs.flatMap((whole) => {
    const parts = inputs.filter(({ name }) => name.startsWith(`${whole.name}.`));
    return parts.some(({ value }) => value) ? [whole] : parts;
  }));
  return nodes.filter(({ attributes }) => !unwanted.has(attributes));
}

/**
 * One form a method, password first, so that one's required field never blocks another. Methods
 * that cannot be submitted without Kratos's scripts, such as passkeys, are left out.
 */
export function formsOf({ ui: { nodes } }: Flow): FlowForm[] {
  const shared = nodes.filter(({ group }) => group === "default");
  const usable = withoutOtherShapes(nodes).filter((node) => inputType(node) !== "button");
  const submits = usable.filter((node) => inputType(node) === "submit");
  const groups = [...new Set(submits.map(({ group }) => group))]
    .sort((a, b) => Number(b === "password") - Number(a === "password"));
  return groups.map((group) => ({
    group,
    nodes: [
      ...shared.filter((node) =>
        inputType(node) === "hidden" || group === "default" ||
        !BUTTONS_ONLY.includes(group) && inputType(node) !== "submit"
      ),
      ...usable.filter((node) => node.group === group && group !== "default"),
    ],
  }));
}
