import { signal } from "@preact/signals";

export interface Toast {
  text: string;
  tone: "success" | "warning" | "danger";
}

const SUCCESS_MS = 5000;
const MAX_TOASTS = 4;

export const toasts = signal<readonly Toast[]>([]);

export function dismissToast(gone: Toast): void {
  toasts.value = toasts.peek().filter((shown) => shown !== gone);
}

/** Shows a short message on an admin page. Success fades by itself; the rest wait to be closed. */
export function toast(text: string, tone: Toast["tone"] = "success"): void {
  const added = { text, tone };
  toasts.value = [...toasts.peek().filter((shown) => shown.text !== text), added].slice(
    -MAX_TOASTS,
  );
  if (tone === "success") setTimeout(() => dismissToast(added), SUCCESS_MS);
}
