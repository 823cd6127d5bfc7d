import type { Flow, UiNode } from "@/lib/ory/flow.ts";

export interface FlowForm {
  /** The Kratos method that the form submits. */
  group: string;
  nodes: UiNode[];
}

/** Methods that are only buttons. Their forms leave out the required identifier field. */
const BUTTONS_ONLY = ["oidc", "saml"];

export function inputType({ attributes }: UiNode): string | null {
  return attributes.node_type === "input" ? attributes.type : null;
}

/** The identifier that the first step of an identifier-first sign-in took, as a hidden field. */
function isEnteredIdentifier(node: UiNode): boolean {
  return node.group === "identifier_first" && inputType(node) === "hidden";
}

/** Who is signing in, in the second step of an identifier-first sign-in; otherwise null. */
export function enteredIdentifier({ ui: { nodes } }: Flow): string | null {
  const attributes = nodes.find(isEnteredIdentifier)?.attributes;
  return attributes?.node_type === "input" ? String(attributes.value ?? "") : null;
}

/** For a trait that may be a string or an object, keeps only the inputs of its current type. */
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
 * One form per method, password first, so that a required field of one method does not block
 * another. Methods that need Kratos's scripts, such as passkeys, are left out.
 */
export function formsOf({ ui: { nodes } }: Flow): FlowForm[] {
  const shared = nodes.filter((node) => node.group === "default" || isEnteredIdentifier(node));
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
      ...usable.filter((node) => node.group === group && !shared.includes(node)),
    ],
  }));
}
