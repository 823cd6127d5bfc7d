import type { Progress } from "@/lib/compare/report.ts";
import type { StreamEvent } from "@/lib/compare/stream.ts";
import { AppError } from "@/lib/errors.ts";

export interface Listeners<Item> {
  onProgress(progress: Progress): void;
  onItems(items: Item[]): void;
}

/** Turns an error reply into an `AppError`, as `api` does. */
export async function okOrThrow(response: Response): Promise<Response> {
  if (response.ok) return response;
  const body = await response.json().catch(() => null);
  const { code = "http_error", message = `HTTP ${response.status}` } = body?.error ?? {};
  throw new AppError(response.status, code, message, body?.error);
}

/** Follows a streamed reply to its result. One that ends early throws, like a lost connection. */
export async function followStream<Item, Result>(
  path: string,
  init: RequestInit,
  { onProgress, onItems }: Listeners<Item>,
): Promise<Result> {
  const headers = { ...init.headers, accept: "application/x-ndjson" };
  const { body } = await okOrThrow(await fetch(path, { ...init, headers }));
  const reader = body!.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "", piece; !(piece = await reader.read()).done;) {
    const lines = (rest + piece.value).split("\n");
    rest = lines.pop()!;
    for (const line of lines.filter(Boolean)) {
      const event: StreamEvent<Item, Result> = JSON.parse(line);
      if (event.type === "progress") onProgress(event.progress);
      else if (event.type === "items") onItems(event.items);
      else if (event.type === "done") return event.result;
      else throw new AppError(event.status, event.error.code, event.error.message, event.error);
    }
  }
  throw new Error("The reply was cut short");
}
