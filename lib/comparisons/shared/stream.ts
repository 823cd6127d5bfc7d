import type { Context } from "fresh";
import { chunks } from "@/lib/base/batches.ts";
import type { State } from "@/lib/http/define.ts";
import { toAppError } from "@/lib/http/errors.ts";
import { rowsOfKind } from "./pages.ts";
import type { ComparisonProgress, Report, Watch } from "./report.ts";

const NDJSON = "application/x-ndjson";
const HEARTBEAT_MS = 4000;
const ROWS_A_LINE = 500;

/** One line of a streamed reply. The last is `done` or `error`; without either it was cut short. */
export type StreamEvent<Item, Result> =
  | { type: "progress"; progress: ComparisonProgress }
  | { type: "items"; items: Item[] }
  | { type: "done"; result: Result }
  | { type: "error"; status: number; error: { code: string; message: string } };

export function wantsStream(req: Request): boolean {
  return req.headers.get("accept")?.includes(NDJSON) ?? false;
}

/** Runs `work` for as long as the client listens, and tells it of progress, items and the end. */
export function streamWork<Item>(
  ctx: Context<State>,
  work: (watch: Watch, sendItems: (items: Item[]) => void) => Promise<unknown>,
): Response {
  const disconnect = new AbortController();
  const encoder = new TextEncoder();

  async function run(stream: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    const write = (line: string): void => {
      if (!disconnect.signal.aborted) stream.enqueue(encoder.encode(`${line}\n`));
    };
    const send = (event: StreamEvent<Item, unknown>): void => write(JSON.stringify(event));
    // Nothing else is sent while a rate limit is waited for, and proxies close idle replies.
    const heartbeat = setInterval(() => write(""), HEARTBEAT_MS);
    try {
      const result = await work(
        {
          signal: disconnect.signal,
          onProgress: (progress) => send({ type: "progress", progress }),
        },
        (items) => send({ type: "items", items }),
      );
      send({ type: "done", result });
    } catch (error) {
      if (disconnect.signal.aborted) return;
      const { status, code, message, details } = toAppError(error, ctx);
      send({ type: "error", status, error: { ...details, code, message } });
    } finally {
      clearInterval(heartbeat);
      if (!disconnect.signal.aborted) stream.close();
    }
  }

  const body = new ReadableStream<Uint8Array>({
    start: (stream) => void run(stream),
    cancel: () => disconnect.abort(),
  });
  // Compression and proxy buffers would hold progress back.
  const headers = { "Content-Type": NDJSON, "Content-Encoding": "identity" };
  return new Response(body, { headers: { ...headers, "X-Accel-Buffering": "no" } });
}

/** Streams a comparison's progress, then all its rows of a kind, then its summary. */
export function streamReport(
  ctx: Context<State>,
  kind: string | undefined,
  compare: (watch: Watch) => Promise<Report>,
): Response {
  return streamWork(ctx, async (watch, sendItems) => {
    const { summary, rows } = await compare(watch);
    for (const items of chunks(rowsOfKind(rows, kind), ROWS_A_LINE)) sendItems(items);
    return summary;
  });
}
