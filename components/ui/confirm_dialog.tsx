import type { ComponentChildren, JSX } from "preact";
import { useSubmit, useWrite } from "@/lib/browser/use_write.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { Button } from "./button.tsx";
import { Dialog } from "./dialog.tsx";
import { Notice } from "./notice.tsx";

interface Props {
  locale: Locale;
  open: boolean;
  title: string;
  confirmLabel: string;
  danger?: boolean;
  disabled?: boolean;
  /** The write. The dialog closes when it succeeds, and shows why if it fails. False keeps it open. */
  onConfirm(): Promise<void | false>;
  onClose(): void;
  children: ComponentChildren;
}

export function ConfirmDialog(props: Props): JSX.Element {
  const { locale, open, title, confirmLabel, danger, disabled, onConfirm, children } = props;
  const { busy, problem, run, reset } = useWrite(locale);

  function close(): void {
    reset();
    props.onClose();
  }

  const submit = useSubmit(() => {
    if (disabled) return;
    run(async () => {
      if (await onConfirm() !== false) close();
    });
  });

  const actions = (
    <>
      <Button onClick={close}>{commonMessages[locale].cancel}</Button>
      <Button
        type="submit"
        form="confirmation"
        variant={danger ? "danger" : "primary"}
        {...{ busy, disabled }}
      >
        {confirmLabel}
      </Button>
    </>
  );
  return (
    <Dialog {...{ open, title, actions }} onClose={close}>
      <form id="confirmation" class="stack" onSubmit={submit}>
        {children}
        {problem && <Notice tone="danger">{problem}</Notice>}
      </form>
    </Dialog>
  );
}
