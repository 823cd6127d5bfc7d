import { z } from "zod";
import { AppError } from "@/lib/base/errors.ts";
import { type Account, type AccountFields, accountSchema } from "./account.ts";
import type { WorksSettings } from "./config.ts";
import {
  unauthorized,
  WorksConnection,
  type WorksRequest,
  type WorksTiming,
} from "./connection.ts";
import { describeReply, worksUnavailable } from "./exchange.ts";

const PAGE_SIZE = 100;

const pageSchema = z.object({
  users: z.array(accountSchema),
  responseMetaData: z.object({ nextCursor: z.string().nullish() }).nullish(),
}).refine((page) => page.responseMetaData || page.users.length < PAGE_SIZE);

/**
 * The WORKS directory's users. It has no way to delete one. Every method throws as `WorksConnection.send`
 * does, and a write that WORKS declines throws 422 `works_rejected`.
 */
export class WorksClient {
  readonly #connection: WorksConnection;

  constructor(private readonly settings: WorksSettings, scope: string, timing: WorksTiming = {}) {
    this.#connection = new WorksConnection(settings, scope, timing);
  }

  /** Every account. @throws {AppError} 502 `works_listing_incomplete` if it fails part of the way. */
  async *list(signal?: AbortSignal): AsyncGenerator<Account[]> {
    const seen = new Set<string>();
    let cursor = "";
    try {
      do {
        seen.add(cursor);
        const { users, responseMetaData } = await this.#page(cursor, signal);
        cursor = responseMetaData?.nextCursor ?? "";
        if (cursor && seen.has(cursor)) throw worksUnavailable("repeated a cursor");
        yield users;
      } while (cursor);
    } catch (error) {
      if (seen.size === 1 || !(error instanceof AppError)) throw error;
      const message = `the WORKS listing was cut short at page ${seen.size}, ` +
        `so there is no comparison: ${error.message}`;
      throw new AppError(502, "works_listing_incomplete", message);
    }
  }

  /** An account by its id, its email or `externalKey:KEY`; null if there is none. */
  async get(id: string, signal?: AbortSignal): Promise<Account | null> {
    const path = pathOf(id);
    const reply = await this.#connection.send({ operation: "get", method: "GET", path, signal });
    if (reply.status === 404 || reply.status === 410) return null;
    if (reply.status === 403) throw unauthorized(reply);
    const { data } = accountSchema.safeParse(reply.json);
    if (!data) throw worksUnavailable(`sent no readable user: ${describeReply(reply)}`);
    return data;
  }

  create(fields: AccountFields): Promise<void> {
    const json = { domainId: this.settings.domainId, ...fields };
    return this.#write({ operation: "create", method: "POST", path: "/users", json });
  }

  update(id: string, json: AccountFields): Promise<void> {
    return this.#write({ operation: "update", method: "PATCH", path: pathOf(id), json });
  }

  setSuspension(id: string, operation: "suspend" | "unsuspend"): Promise<void> {
    return this.#write({ operation, method: "POST", path: `${pathOf(id)}/${operation}` });
  }

  async #page(cursor: string, signal?: AbortSignal): Promise<z.output<typeof pageSchema>> {
    const query = new URLSearchParams({
      domainId: String(this.settings.domainId),
      count: String(PAGE_SIZE),
      ...(cursor && { cursor }),
    });
    const path = `/users?${query}`;
    const reply = await this.#connection.send({ operation: "list", method: "GET", path, signal });
    if (reply.status === 403) throw unauthorized(reply);
    const { data } = pageSchema.safeParse(reply.json);
    if (!data) throw worksUnavailable(`sent no readable page of users: ${describeReply(reply)}`);
    return data;
  }

  async #write(request: WorksRequest): Promise<void> {
    const reply = await this.#connection.send(request);
    if (reply.status < 300) return;
    if (reply.status === 403) throw unauthorized(reply);
    throw new AppError(422, "works_rejected", `WORKS declined: ${describeReply(reply)}`);
  }
}

function pathOf(id: string): string {
  return `/users/${encodeURIComponent(id)}`;
}
