import { isUuid } from "@/lib/ory/identity.ts";
import { OryError } from "../ory_error.ts";
import type { Routes } from "../port.ts";
import type { Account, Directory } from "./directory.ts";
import { identityJson } from "./identity_json.ts";

const NIL_ID = "00000000-0000-0000-0000-000000000000";

/** The admin routes that read identities. */
export function identityReads(directory: Directory, maxScanPageSize: number): Routes {
  return {
    "GET /admin/identities": ({ url }) => list(directory, url.searchParams, maxScanPageSize),
    "GET /admin/identities/:id": ({ id, url }) => {
      const included = url.searchParams.getAll("include_credential");
      return Response.json(identityJson(directory, directory.get(id), "credentials", included));
    },
  };
}

function list(directory: Directory, query: URLSearchParams, maxScanPageSize: number): Response {
  const matches = filtered(directory, query);
  const size = Math.min(
    Number(query.get("page_size") ?? query.get("per_page")) || 250,
    matches ? 500 : maxScanPageSize,
  );
  const identifier = query.get("credentials_identifier");
  const included = query.getAll("include_credential");
  const view = identifier || included.length > 0 ? "credentials" : "admin";
  const reply = (accounts: Account[], headers: Record<string, string>): Response =>
    Response.json(
      accounts.map((one) => identityJson(directory, one, view, included)),
      { headers },
    );

  if (query.has("page") && !query.has("page_size") && !query.has("page_token")) {
    const offset = Number(query.get("page")) * size;
    if (offset > 1000) throw new OryError(400, { reason: "Legacy paging ends at 1000 items." });
    const accounts = (matches ?? directory.after("", offset + size)).slice(offset, offset + size);
    const total = identifier ? accounts.length : directory.size;
    return reply(accounts, { "x-total-count": String(total) });
  }

  const token = query.get("page_token")?.toLowerCase() || NIL_ID;
  if (!isUuid(token)) {
    const reason = "The page token is invalid, do not craft your own page tokens";
    throw new OryError(400, { reason });
  }
  const accounts = matches?.filter(({ identity }) => identity.id > token) ??
    directory.after(token, size + 1);
  const link = (rel: string, pageToken: string): string => {
    query.set("page_size", String(size));
    query.set("page_token", pageToken);
    query.sort();
    return `</admin/identities?${query}>; rel="${rel}"`;
  };
  const links = [link("first", NIL_ID)];
  if (accounts.length > size) links.push(link("next", accounts[size - 1]!.identity.id));
  return reply(accounts.slice(0, size), { link: links.join(",") });
}

/** The accounts that the query's filter picks, in id order; null if it has none. */
function filtered(directory: Directory, query: URLSearchParams): Account[] | null {
  const ids = query.getAll("ids");
  const identifier = query.get("credentials_identifier");
  if (query.has("organization_id")) {
    throw new OryError(400, { reason: "This stand-in cannot filter by `organization_id`." });
  }
  if (identifier && ids.length > 0) {
    throw new OryError(400, { reason: "You cannot combine multiple filters in this API" });
  }
  if (identifier) {
    return [...directory.withIdentifier(identifier), ...directory.withSocialLogin(identifier)];
  }
  if (ids.length > 500 || !ids.every(isUuid)) {
    throw new OryError(400, { reason: "The parameter `ids` takes up to 500 UUIDs." });
  }
  if (ids.length === 0) return null;
  return [...new Set(ids)].sort().flatMap((id) => directory.find(id) ?? []);
}
