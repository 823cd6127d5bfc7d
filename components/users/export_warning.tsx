import type { JSX } from "preact";
import { Button } from "@/components/ui/button.tsx";
import { Dialog } from "@/components/ui/dialog.tsx";
import type { transferMessages } from "@/lib/i18n/transfer.ts";

interface Props {
  text: typeof transferMessages.en.export;
  /** Empty while the dialog is closed. */
  warning: string;
  onClose(): void;
  onConfirm(): void;
}

/** Asks before exporting from a mirror that is not ready. */
export function ExportWarning({ text, warning, onClose, onConfirm }: Props): JSX.Element {
  const actions = (
    <>
      <Button onClick={onClose}>{text.cancel}</Button>
      <Button variant="primary" onClick={onConfirm}>{text.confirm}</Button>
    </>
  );
  return (
    <Dialog open={warning !== ""} title={text.title} onClose={onClose} actions={actions}>
      <p class="muted">{warning}</p>
    </Dialog>
  );
}
