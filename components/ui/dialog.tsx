import type { ComponentChildren, JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";

interface Props {
  open: boolean;
  title: string;
  /** Called on Escape. The dialog stays until `open` turns false. */
  onClose(): void;
  actions?: ComponentChildren;
  children?: ComponentChildren;
}

/** A modal dialog, for islands. The browser traps focus in it and gives focus back afterwards. */
export function Dialog({ open, title, onClose, actions, children }: Props): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => open ? dialog.current?.showModal() : dialog.current?.close(), [open]);

  function askToClose(event: Event): void {
    event.preventDefault();
    onClose();
  }

  return (
    <dialog
      ref={dialog}
      class="dialog"
      aria-label={title}
      onCancel={askToClose}
      onClose={() => open && onClose()}
    >
      {open && (
        <>
          <div class="dialog-body stack">
            <h2>{title}</h2>
            {children}
          </div>
          {actions && <div class="dialog-actions">{actions}</div>}
        </>
      )}
    </dialog>
  );
}
