import { AppError } from "@/lib/base/errors.ts";
import type { ComparisonProgress } from "@/lib/comparisons/shared/report.ts";
import type { StreamEvent } from "@/lib/comparisons/shared/stream.ts";
import { jsonLines } from "./json_lines.ts";
import { okOrThrow, request } from "./request.ts";

export interface Listeners<Item> {
  onProgress(progress: ComparisonProgress): void;
  onItems(items: Item[]): void;
}

/** Follows a streamed reply to its result. One that ends early throws, like a lost connection. */
export async function followStream<Item, Result>(
  path: string,
  init: RequestInit,
  { onProgress, onItems }: Listeners<Item>,
): Promise<Result> {
  const headers = { ...init.headers, accept: "application/x-ndjson" };
  const response = await okOrThrow(await request(path, { ...init, headers }));
  for await (const event of jsonLines<StreamEvent<Item, Result>>(response)) {
    if (event.type === "progress") onProgress(event.progress);
    else if (event.type === "items") onItems(event.items);
    else if (event.type === "done") return event.result;
    else throw new AppError(event.status, event.error.code, event.error.message, event.error);
  }
  throw new Error("The reply was cut short");
}
