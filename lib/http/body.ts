import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import type { z } from "zod";
import type { Context } from "fresh";
import { auditedIfRefused } from "@/lib/audit/audit.ts";
import { AppError, messageOf } from "@/lib/base/errors.ts";
import { isNumber, isObject, parseJson } from "@/lib/base/json.ts";
import { parseInput } from "@/lib/base/parse.ts";
import type { State } from "./define.ts";

const MAX_JSON_BYTES = 256 * 1024;
const MAX_JSON_DEPTH = 32;

/** A request's body, piece by piece. @throws {AppError} 413 as soon as it is known to be too large. */
export async function* bodyChunks(req: Request, maxBytes: number): AsyncGenerator<Uint8Array> {
  const check = (bytes: number): void => {
    if (bytes <= maxBytes) return;
    throw new AppError(413, "body_too_large", `the request body may be at most ${maxBytes} bytes`);
  };
  check(Number(req.headers.get("content-length") ?? 0));
  let received = 0;
  for await (const chunk of req.body ?? []) {
    check(received += chunk.length);
    yield chunk;
  }
}

function checkDepth(value: unknown, depth: number): void {
  if (typeof value !== "object" || value === null || isNumber(value)) return;
  if (depth > MAX_JSON_DEPTH) throw new Error(`it is nested deeper than ${MAX_JSON_DEPTH} levels`);
  for (const member of Object.values(value)) checkDepth(member, depth + 1);
}

/**
 * Parses a JSON body. Nested numbers are users' data and keep every digit; those at the top level
 * are parameters, for which `60.0` means 60.
 * @throws {AppError} 413, or 400 `invalid_json` or `invalid_body`.
 */
export async function readJson<Schema extends z.ZodType>(
  req: Request,
  schema: Schema,
): Promise<z.output<Schema>> {
  const bytes = Buffer.concat(await Array.fromAsync(bodyChunks(req, MAX_JSON_BYTES)));
  let json: unknown;
  try {
    json = parseJson(new TextDecoder("utf-8", { fatal: true }).decode(bytes));
    checkDepth(json, 1);
  } catch (error) {
    throw new AppError(400, "invalid_json", `the body must be JSON in UTF-8: ${messageOf(error)}`);
  }
  if (isObject(json)) {
    for (const [key, value] of Object.entries(json)) if (isNumber(value)) json[key] = Number(value);
  }
  return parseInput(schema, json, "invalid_body");
}

/** Reads a write's body as `readJson` does, and audits the write if it ends at a bad one. */
export function readWrite<Schema extends z.ZodType>(
  { req, params, state }: Context<State>,
  action: string,
  schema: Schema,
): Promise<z.output<Schema>> {
  const act = { actor: state.requester.identity.id, action, target: params.id ?? null, fields: [] };
  return auditedIfRefused(state.services.audit, act, () => readJson(req, schema));
}

/** The version that `If-Match` names. A proxy that compresses replies marks their ETags as weak. */
export function matchedVersion(req: Request): string | undefined {
  const tag = req.headers.get("if-match");
  return tag === null || tag === "*" ? undefined : tag.replace(/^(W\/)?"|"$/g, "");
}

export function jsonWithVersion(
  user: { version: string },
  { status, headers }: { status?: number; headers?: Record<string, string> } = {},
): Response {
  return Response.json(user, { status, headers: { ...headers, ETag: `"${user.version}"` } });
}

/** A JSON reply for a busy route: the server's own Brotli would take a fifth of the request's CPU. */
export function gzippedJson(req: Request, value: unknown): Response {
  if (!/\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/.test(req.headers.get("accept-encoding") ?? "")) {
    return Response.json(value);
  }
  const headers = {
    "Content-Type": "application/json",
    "Content-Encoding": "gzip",
    "Vary": "Accept-Encoding",
  };
  return new Response(gzipSync(JSON.stringify(value), { level: 1 }), { headers });
}
