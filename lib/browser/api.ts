import { parseJson } from "@/lib/base/parse_json.ts";
import { send } from "./request.ts";

export interface ApiOptions extends RequestInit {
  /** Sent as the JSON body. */
  json?: unknown;
}

/**
 * Calls Roster's own API and returns the reply's JSON, or undefined for an empty reply.
 * @throws {AppError} with the reply's status, code and details; else whatever `fetch` throws.
 */
export async function api<Reply>(path: string, { json, ...init }: ApiOptions = {}): Promise<Reply> {
  const headers = new Headers(init.headers);
  if (json !== undefined) {
    headers.set("content-type", "application/json");
    init.body = JSON.stringify(json);
  }
  const response = await send(path, { ...init, headers });
  const text = await response.text();
  return (text ? parseJson(text) : undefined) as Reply;
}
