import { type ComponentChildren, Fragment, type JSX } from "preact";
import { Notice } from "@/components/ui/notice.tsx";
import { formsOf } from "@/lib/access/sign_in/flow_forms.ts";
import { authMessages } from "@/lib/i18n/auth.ts";
import { kratosText } from "@/lib/i18n/kratos.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import type { Flow } from "@/lib/ory/flow.ts";
import { FlowMessages, MethodForm } from "./flow_form.tsx";

interface Props {
  locale: Locale;
  flow: Flow;
  title: string;
  /** Shown under the title, unless Kratos has an instruction of its own. */
  note?: string;
  children?: ComponentChildren;
}

/** A flow whose methods are alternatives. */
export function FlowCard({ locale, flow, title, note, children }: Props): JSX.Element {
  const t = authMessages[locale];
  const forms = formsOf(flow);
  const instruction = flow.ui.messages.find(({ type }) => type === "info");
  return (
    <div class="card auth-card stack">
      <header>
        <h1>{title}</h1>
        <p class="muted">{instruction ? kratosText(locale, instruction) : note}</p>
      </header>
      <FlowMessages
        locale={locale}
        messages={flow.ui.messages.filter((text) => text !== instruction)}
      />
      {forms.length === 0 && <Notice tone="warning">{t.noMethod}</Notice>}
      {forms.map((form, index) => (
        <Fragment key={form.group}>
          {index > 0 && <p class="divider">{t.or}</p>}
          <MethodForm {...{ locale, flow, form }} main={index === 0} />
        </Fragment>
      ))}
      {children}
    </div>
  );
}
