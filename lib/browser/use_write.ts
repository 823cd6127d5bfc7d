import { useRef, useState } from "preact/hooks";
import { AppError } from "@/lib/base/errors.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { explainWrite } from "@/lib/i18n/write_errors.ts";
import { type Failure, failureOf } from "./request.ts";

/** Whether no reply came, or only a proxy's server error. Roster may then have done the write. */
export function isUnanswered({ status, code }: Failure): boolean {
  return status === 0 || (code === "http_error" && status >= 500);
}

/** For writes only: it says that one which got no answer may have been saved. */
export function explainThrown(locale: Locale, error: unknown): string {
  const failure = failureOf(error);
  const details = error instanceof AppError ? error.details : {};
  return explainWrite(locale, failure, { mayBeSaved: isUnanswered(failure), ...details });
}

export interface WriteState {
  busy: boolean;
  /** Why the last write failed. */
  problem: string | null;
  run(write: () => Promise<void>): Promise<void>;
  reset(): void;
}

/** The busy and error state of a write request. */
export function useWrite(locale: Locale): WriteState {
  const [busy, setBusy] = useState(false);
  const [problem, setProblem] = useState<string | null>(null);
  async function run(write: () => Promise<void>): Promise<void> {
    setBusy(true);
    setProblem(null);
    await write().catch((error) => setProblem(explainThrown(locale, error)));
    setBusy(false);
  }
  return { busy, problem, run, reset: () => setProblem(null) };
}

/**
 * A form's submit handler that calls `save` after any pending render. A script, such as a password
 * manager, can fill and submit in one go, and the last render's `save` would not know that text.
 */
export function useSubmit(save: () => unknown): (event: Event) => void {
  const latest = useRef(save);
  latest.current = save;
  return (event) => {
    event.preventDefault();
    // Preact has queued its render as a microtask already.
    queueMicrotask(() => latest.current());
  };
}
