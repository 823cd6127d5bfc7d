import { AppError } from "@/lib/base/errors.ts";
import type { ListStart, Page } from "@/lib/browser/paged_list.ts";
import { pickParams } from "@/lib/browser/params.ts";
import { failureOf } from "@/lib/browser/request.ts";

/** Reads a list's first page on the server. An `AppError` becomes the list's own error state. */
export async function listStart<P extends Page>(
  query: URLSearchParams,
  paramNames: readonly string[],
  read: () => Promise<P>,
): Promise<ListStart<P>> {
  const params = pickParams(query, paramNames);
  try {
    return { params, page: await read(), failure: null };
  } catch (error) {
    if (!(error instanceof AppError)) throw error;
    return { params, page: null, failure: failureOf(error) };
  }
}
