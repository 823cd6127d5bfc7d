import type { InputHTMLAttributes, JSX } from "preact";
import { Button, LinkButton } from "@/components/ui/button.tsx";
import { Checkbox, TextField } from "@/components/ui/field.tsx";
import { authMessages } from "@/lib/i18n/auth.ts";
import { kratosText } from "@/lib/i18n/kratos.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import type { UiNode } from "@/lib/ory/flow.ts";

interface Props {
  locale: Locale;
  node: UiNode;
  /** Keeps ids apart when several forms repeat a field. */
  group: string;
  /** For a field, that it takes focus; for a button, that it is the page's main action. */
  isPrimary: boolean;
}

/** What password managers and phone keyboards need, where Kratos does not say. */
const HINTS: Partial<Record<string, { autocomplete: string; inputMode?: string }>> = {
  identifier: { autocomplete: "username" },
  totp_code: { autocomplete: "one-time-code", inputMode: "numeric" },
  code: { autocomplete: "one-time-code", inputMode: "numeric" },
  lookup_secret: { autocomplete: "off" },
};

/** One of a flow's inputs, buttons, images, texts or links. */
export function FlowNode({ locale, node, group, isPrimary }: Props): JSX.Element {
  const { attributes, meta, messages } = node;
  const label = meta.label && kratosText(locale, meta.label);
  if (attributes.node_type === "img") return <img src={attributes.src} alt={label ?? ""} />;
  if (attributes.node_type === "a") {
    return <LinkButton href={attributes.href}>{kratosText(locale, attributes.title)}</LinkButton>;
  }
  if (attributes.node_type === "text") {
    return (
      <div class="field">
        <p class="field-hint">{label}</p>
        <code class="cause">{kratosText(locale, attributes.text)}</code>
      </div>
    );
  }

  // Browsers read `pattern` in a stricter dialect than JSON Schema's, so Kratos alone checks it.
  const { node_type: _, pattern: __, type, name, disabled, ...rest } = attributes;
  const value = String(attributes.value ?? "");
  if (type === "hidden") return <input {...{ type, name, value }} />;
  if (type === "submit") {
    // Only `method` sends the form's fields; "resend" and the like must work while they are empty.
    return (
      <Button
        {...{ type, name, value, disabled }}
        variant={isPrimary ? "primary" : "secondary"}
        formNoValidate={name !== "method"}
      >
        {label}
      </Button>
    );
  }
  if (type === "checkbox") {
    // An unticked box sends nothing, and Kratos takes the last value that it is sent.
    return (
      <>
        <input type="hidden" name={name} value="false" />
        <Checkbox {...{ name, disabled }} value="true" checked={value === "true"}>
          {label ?? name}
        </Checkbox>
      </>
    );
  }

  const texts = (isError: boolean): string =>
    messages.filter((message) => (message.type === "error") === isError)
      .map((message) => kratosText(locale, message)).join(" ");
  const input = { ...HINTS[name], ...rest, type, name, value, disabled } as InputHTMLAttributes<
    HTMLInputElement
  >;
  return (
    <TextField
      {...input}
      id={`${group}-${name}`}
      label={rest.autocomplete === "new-password"
        ? authMessages[locale].newPassword
        : label || name.replace(/^traits\./, "")}
      error={texts(true)}
      hint={texts(false)}
      autofocus={isPrimary}
      autocapitalize="off"
    />
  );
}
