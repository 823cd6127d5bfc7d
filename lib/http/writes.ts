import type { Context } from "fresh";
import type { z } from "zod";
import { auditedIfRefused } from "@/lib/audit/audit_trail.ts";
import { readJson } from "./body.ts";
import type { State } from "./define.ts";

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
