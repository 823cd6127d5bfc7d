import { RelationshipApi } from "@ory/client";
import { z } from "zod";
import { AppError } from "@/lib/base/errors.ts";
import { Connection, type ConnectionOptions, type Reply } from "./connection.ts";

const PAGE_SIZE = 500;

const setSchema = z.object({ namespace: z.string(), object: z.string(), relation: z.string() });
const tupleSchema = setSchema.extend({
  subject_id: z.string().nullish().transform((id) => id ?? undefined).optional(),
  subject_set: setSchema.nullish().transform((set) => set ?? undefined).optional(),
});
const pageSchema = z.object({ relation_tuples: z.array(tupleSchema), next_page_token: z.string() });
const namespacesSchema = z.object({ namespaces: z.array(z.object({ name: z.string() })) });
const errorSchema = z.object({ error: z.object({ reason: z.string() }) });

/** Everyone who has a relation on an object: `Group:ops#members`. */
export type SubjectSet = z.output<typeof setSchema>;
export type Tuple = z.output<typeof tupleSchema>;
/** Has one of its two members. */
export type Subject = Pick<Tuple, "subject_id" | "subject_set">;

/** In Keto's notation. */
export function formatSet({ namespace, object, relation }: SubjectSet): string {
  return `${namespace}:${object}${relation && `#${relation}`}`;
}

export function formatTuple(tuple: Tuple): string {
  return `${formatSet(tuple)}@${
    tuple.subject_set ? formatSet(tuple.subject_set) : tuple.subject_id
  }`;
}

/** A filter as Keto's query parameters. */
function queryOf(
  { namespace, object, relation, subject_id, subject_set: set }: Partial<Tuple>,
): Record<string, string> {
  const all = {
    namespace,
    object,
    relation,
    subject_id,
    "subject_set.namespace": set?.namespace,
    "subject_set.object": set?.object,
    "subject_set.relation": set?.relation,
  };
  return Object.fromEntries(
    Object.entries(all).filter((entry): entry is [string, string] => entry[1] !== undefined),
  );
}

/** The namespace that a reply says Keto does not have, if it says so. */
function unknownNamespace({ status, data }: Reply): string | undefined {
  const reason = status === 404 ? errorSchema.safeParse(data).data?.error.reason : undefined;
  return reason?.match(/^Unknown namespace with name "?(.*?)"?\.$/)?.[1];
}

export interface KetoUrls extends ConnectionOptions {
  readUrl: string;
  writeUrl?: string;
}

/**
 * Keto's stored tuples. Any method may throw 503 `keto_unavailable`, and without a write URL,
 * those that write throw 501 `keto_read_only`.
 */
export class Tuples {
  readonly #read: Connection;
  readonly #reader: RelationshipApi;
  readonly #write: Connection | null;

  /** A namespace that Keto lacks reads as empty, unless it is one of `required`. */
  constructor({ readUrl, writeUrl, ...options }: KetoUrls, private readonly required: string[]) {
    this.#read = new Connection("keto", "Keto's read API", readUrl, options);
    this.#reader = new RelationshipApi(this.#read.configuration);
    this.#write = writeUrl ? new Connection("keto", "Keto's write API", writeUrl, options) : null;
  }

  get canWrite(): boolean {
    return this.#write !== null;
  }

  /** The tuples that match, a page at a time. An omitted field matches everything. */
  async *pages(
    filter: Partial<Tuple>,
    { signal, pageSize = PAGE_SIZE }: { signal?: AbortSignal; pageSize?: number } = {},
  ): AsyncGenerator<Tuple[]> {
    let pageToken: string | undefined;
    do {
      const query = new URLSearchParams({ ...queryOf(filter), page_size: String(pageSize) });
      if (pageToken) query.set("page_token", pageToken);
      const reply = await this.#read.retrying(
        this.#read.get(`/relation-tuples?${query}`),
        // Only scans can be cancelled.
        { signal, isBackground: signal !== undefined },
      );
      const missing = unknownNamespace(reply);
      if (missing !== undefined) {
        if (!this.required.includes(missing)) return;
        throw this.#read.unavailable(
          `has no namespace "${missing}"; add it, or name yours under keto in ROSTER_CONFIG`,
        );
      }
      const page = this.#read.parse(reply, pageSchema);
      yield page.relation_tuples;
      pageToken = page.next_page_token;
    } while (pageToken);
  }

  async list(filter: Partial<Tuple>, signal?: AbortSignal): Promise<Tuple[]> {
    return (await Array.fromAsync(this.pages(filter, { signal }))).flat();
  }

  async namespaces(): Promise<string[]> {
    const reply = await this.#read.retrying((options) =>
      this.#reader.listRelationshipNamespaces(options)
    );
    return this.#read.parse(reply, namespacesSchema).namespaces.map(({ name }) => name);
  }

  /** Throws unless Keto has each required namespace. */
  async checkNamespaces(): Promise<void> {
    await Promise.all(
      this.required.map((namespace) => this.pages({ namespace }, { pageSize: 1 }).next()),
    );
  }

  /** One transaction. Keto stores a repeated insert twice, so one with inserts is never retried. */
  async patch(inserts: readonly Tuple[], deletes: readonly Tuple[]): Promise<void> {
    const { connection, api } = this.#writer();
    const relationshipPatch = [
      ...inserts.map((relation_tuple) => ({ action: "insert" as const, relation_tuple })),
      ...deletes.map((relation_tuple) => ({ action: "delete" as const, relation_tuple })),
    ];
    const reply = await connection[inserts.length > 0 ? "once" : "retrying"]((options) =>
      api.patchRelationships({ relationshipPatch }, options)
    );
    const missing = unknownNamespace(reply);
    if (missing === undefined) return connection.expectSuccess(reply);
    throw connection.unavailable(
      `has no namespace "${missing}"; add it, or if your subjects are plain ids set keto.subject to "id"`,
    );
  }

  /** Deletes a subject's tuples in one namespace. */
  async deleteSubject(namespace: string, subject: Subject): Promise<void> {
    const { connection, api } = this.#writer();
    const reply = await connection.retrying((options) =>
      api.deleteRelationships({}, { ...options, params: queryOf({ namespace, ...subject }) })
    );
    if (unknownNamespace(reply) === undefined) connection.expectSuccess(reply);
  }

  /** Resolves if the API and its database are up. */
  async ping(api: "read" | "write"): Promise<void> {
    await (api === "read" ? this.#read : this.#writer().connection).ping();
  }

  /** @throws {AppError} 501 `keto_read_only` */
  requireWriteUrl(): Connection {
    if (this.#write) return this.#write;
    throw new AppError(
      501,
      "keto_read_only",
      "Changing memberships or roles needs KETO_WRITE_URL.",
    );
  }

  #writer(): { connection: Connection; api: RelationshipApi } {
    const connection = this.requireWriteUrl();
    return { connection, api: new RelationshipApi(connection.configuration) };
  }
}
