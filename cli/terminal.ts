/** Replaces control and bidirectional characters, which a terminal would act on. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, "\ufffd");
}

const WIDTH = 30;

/** A bar on standard error: redrawn in a terminal, and a line for every tenth elsewhere. */
export class ProgressBar {
  readonly #inTerminal = Deno.stderr.isTerminal();
  #lastTenth = -1;

  show(percent: number, label: string): void {
    const bar = "█".repeat(Math.round(percent / 100 * WIDTH)).padEnd(WIDTH, "░");
    const line = `${bar} ${String(Math.floor(percent)).padStart(3)}%  ${label}`;
    const tenth = Math.floor(percent / 10);
    if (this.#inTerminal) this.#write(`\r${line}\x1b[K`);
    else if (tenth !== this.#lastTenth) this.#write(`${line}\n`);
    this.#lastTenth = tenth;
  }

  clear(): void {
    if (this.#inTerminal) this.#write("\r\x1b[K");
  }

  #write(text: string): void {
    Deno.stderr.writeSync(new TextEncoder().encode(text));
  }
}
