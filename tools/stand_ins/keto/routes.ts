import { OryError } from "../ory_error.ts";
import { jsonBody, noContent, type Routes } from "../port.ts";
import type { Tuple, TupleStore } from "./tuple_store.ts";

const MAX_READ_DEPTH = 5;
const INCOMPLETE_SUBJECT = 'incomplete subject, provide "subject_id" or a complete "subject_set.*"';

/** The parts of Keto's read and write APIs that deal in stored tuples. */
export function ketoRoutes(
  store: TupleStore,
  namespaces: string[],
): Record<"read" | "write", Routes> {
  function known<T extends Partial<Tuple>>(tuple: T): T {
    for (const name of [tuple.namespace, tuple.subject_set?.namespace]) {
      if (name !== undefined && !namespaces.includes(name)) {
        throw new OryError(404, { reason: `Unknown namespace with name "${name}".` });
      }
    }
    return tuple;
  }

  function complete(tuple: Tuple): Tuple {
    if (tuple.subject_id !== undefined || tuple.subject_set) return known(tuple);
    throw new OryError(400, { message: "subject is not allowed to be nil" });
  }

  const health: Routes = { "GET /health/ready": () => Response.json({ status: "ok" }) };
  return {
    read: {
      ...health,
      "GET /namespaces": () => Response.json({ namespaces: namespaces.map((name) => ({ name })) }),
      "POST /relation-tuples/check/openapi": (call) =>
        Response.json({ allowed: store.allows(jsonBody<Tuple>(call), MAX_READ_DEPTH) }),
      "GET /relation-tuples": ({ url: { searchParams: query } }) => {
        const size = Math.min(Number(query.get("page_size")) || 100, 500);
        const from = Number(query.get("page_token"));
        if (!Number.isInteger(from)) throw new OryError(400, { message: "decode token" });
        const rows = store.find(known(filterIn(query)), from).take(size + 1).toArray();
        return Response.json({
          relation_tuples: rows.slice(0, size).map(({ tuple }) => tuple),
          next_page_token: String(rows[size]?.position ?? ""),
        });
      },
    },
    write: {
      ...health,
      "PUT /admin/relation-tuples": (call) => {
        const tuple = complete(jsonBody<Tuple>(call));
        store.insert(tuple);
        return Response.json(tuple, { status: 201 });
      },
      "PATCH /admin/relation-tuples": (call) => {
        const changes = jsonBody<{ action: string; relation_tuple: Tuple }[]>(call);
        const [inserts, deletes] = ["insert", "delete"].map((action) =>
          changes.filter((change) => change.action === action)
            .map((change) => complete(change.relation_tuple))
        );
        for (const tuple of inserts!) store.insert(tuple);
        for (const tuple of deletes!) store.delete(tuple);
        return noContent();
      },
      "DELETE /admin/relation-tuples": ({ url: { searchParams: query } }) => {
        if (!query.has("namespace")) {
          throw new OryError(400, { reason: "query parameters must specify a namespace" });
        }
        store.delete(known(filterIn(query)));
        return noContent();
      },
    },
  };
}

function filterIn(query: URLSearchParams): Partial<Tuple> {
  const value = (name: string): string | undefined => query.get(name) ?? undefined;
  const filter = {
    namespace: value("namespace"),
    object: value("object"),
    relation: value("relation"),
    subject_id: value("subject_id"),
  };
  const [namespace, object, relation] = ["namespace", "object", "relation"]
    .map((key) => value(`subject_set.${key}`));
  if ((namespace ?? object ?? relation) === undefined) return filter;
  if (namespace === undefined || object === undefined || relation === undefined) {
    throw new OryError(400, { message: INCOMPLETE_SUBJECT });
  }
  return { ...filter, subject_set: { namespace, object, relation } };
}
