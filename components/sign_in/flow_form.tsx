import type { JSX } from "preact";
import { Notice } from "@/components/ui/notice.tsx";
import { type FlowForm, inputType } from "@/lib/access/sign_in/flow_forms.ts";
import { kratosText } from "@/lib/i18n/kratos.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import type { Flow, UiNode, UiText } from "@/lib/ory/flow.ts";
import { FlowNode } from "./flow_node.tsx";

const TONES = { info: "info", success: "success", error: "danger" } as const;

export function FlowMessages(
  { locale, messages }: { locale: Locale; messages: UiText[] },
): JSX.Element {
  return (
    <>
      {messages.map((message) => (
        <Notice key={message.id} tone={TONES[message.type]}>{kratosText(locale, message)}</Notice>
      ))}
    </>
  );
}

function isEmptyField(node: UiNode): boolean {
  const { attributes } = node;
  return attributes.node_type === "input" && !attributes.value &&
    !["hidden", "submit", "checkbox"].includes(attributes.type);
}

/** One method's form, posted straight to Kratos. The `main` one has the focus and the main button. */
export function MethodForm(
  { locale, flow, form, main }: { locale: Locale; flow: Flow; form: FlowForm; main: boolean },
): JSX.Element {
  const { group, nodes } = form;
  const primaryNodes = main
    ? [nodes.find(isEmptyField), nodes.find((node) => inputType(node) === "submit")]
    : [];
  const nodesWithoutErrorText = nodes.filter((node) =>
    ["hidden", "submit", "checkbox"].includes(inputType(node) ?? "hidden")
  );
  return (
    <form class="flow-form stack" method="post" action={flow.ui.action} data-method={group}>
      <FlowMessages
        locale={locale}
        messages={nodesWithoutErrorText.flatMap(({ messages }) => messages)}
      />
      {nodes.map((node, index) => (
        <FlowNode
          key={index}
          {...{ locale, node, group }}
          isPrimary={primaryNodes.includes(node)}
        />
      ))}
    </form>
  );
}
