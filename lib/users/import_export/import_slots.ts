import { AppError } from "@/lib/base/errors.ts";
import { MAX_CONCURRENT_IMPORTS } from "./limits.ts";

const IDLE_MS = 120_000;
const RETRY_AFTER_SECONDS = 10;

/** Permission to hold one file in memory and work on it. */
export interface ImportSlot {
  /** Passes a stream on, and counts each piece as progress. It throws once the slot is released. */
  watch<Piece>(pieces: AsyncIterable<Piece>): AsyncGenerator<Piece>;
  release(): void;
}

/** Caps the imports on one instance. One whose client has stalled gives way to a new one. */
export class ImportSlots {
  readonly #lastProgress = new Map<AbortController, number>();

  /** @throws {AppError} 429 `too_many_imports`, with `retryAfterSeconds`. */
  take(): ImportSlot {
    const running = this.#lastProgress;
    if (running.size >= MAX_CONCURRENT_IMPORTS) {
      const [stalled] = running.entries().find(([, at]) => Date.now() - at > IDLE_MS) ?? [];
      if (!stalled) {
        const message = `${MAX_CONCURRENT_IMPORTS} imports are running on this server, which is ` +
          "the most at once; try again when one has finished";
        const details = { retryAfterSeconds: RETRY_AFTER_SECONDS };
        throw new AppError(429, "too_many_imports", message, details);
      }
      this.#release(stalled);
    }
    const own = new AbortController();
    running.set(own, Date.now());
    return {
      async *watch(pieces) {
        for await (const piece of pieces) {
          own.signal.throwIfAborted();
          running.set(own, Date.now());
          yield piece;
        }
      },
      release: () => this.#release(own),
    };
  }

  #release(slot: AbortController): void {
    this.#lastProgress.delete(slot);
    const message = "the import made no progress for two minutes, and gave way to another";
    slot.abort(new AppError(408, "import_stalled", message));
  }
}
