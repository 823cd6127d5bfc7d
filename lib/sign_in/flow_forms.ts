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

/**
 * One form a method, so that a required field of one never blocks another. Methods that cannot be
 * submitted without Kratos's scripts, such as passkeys, are left out.
 */
export function formsOf({ ui: { nodes } }: Flow): FlowForm[] {
  const shared = nodes.filter(({ group }) => group === "default");
  const usable = nodes.filter((node) => inputType(node) !== "button");
  const submits = usable.filter((node) => inputType(node) === "submit");
  return [...new Set(submits.map(({ group }) => group))].map((group) => ({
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
