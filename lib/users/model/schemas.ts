import { isDeepStrictEqual } from "node:util";
import { AppError } from "@/lib/base/errors.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import type { KratosPublic } from "@/lib/ory/kratos_public.ts";
import type { Mapping, SchemaMapping } from "./mapping.ts";
import { recognize } from "./recognize.ts";
import { summarize } from "./summarize.ts";
import type { UserSummary } from "./summary.ts";
import { TraitSchema } from "./trait_schema.ts";

type SchemaConfig = Mapping & { identitySchemaId?: string };

/** Kratos's identity schemas at one moment, each with its field mapping. */
export class Schemas {
  /** The mapping that the config gives by itself, which is used for an unknown schema. */
  readonly configured: SchemaMapping;
  readonly #mappings: ReadonlyMap<string, SchemaMapping>;

  constructor(readonly all: readonly TraitSchema[], private readonly config: SchemaConfig) {
    this.configured = recognize(new TraitSchema("", {}), config).mapping;
    this.#mappings = new Map(all.map((schema) => [schema.id, recognize(schema, config).mapping]));
  }

  has(id: string): boolean {
    return this.#mappings.has(id);
  }

  /** @throws {AppError} 502 `unknown_schema` */
  byId(id: string): TraitSchema {
    const schema = this.all.find((schema) => schema.id === id);
    if (schema) return schema;
    throw new AppError(502, "unknown_schema", `Kratos serves no identity schema "${id}"`);
  }

  /** @throws {AppError} 400 `invalid_field` if a request names a schema that Kratos does not have. */
  checkChoice(schemaId: string): void {
    if (this.has(schemaId)) return;
    const message = `must be one of ${this.all.map(({ id }) => id).join(", ")}`;
    const details = { field: "schemaId", problems: [{ field: "schemaId", rule: "enum", message }] };
    throw new AppError(400, "invalid_field", `schemaId: ${message}`, details);
  }

  mappingOf(schemaId: string): SchemaMapping {
    return this.#mappings.get(schemaId) ?? this.configured;
  }

  /** The mappings that differ from the configured one, in order of schema id. */
  recognized(): [schemaId: string, mapping: SchemaMapping][] {
    return [...this.#mappings].sort(([a], [b]) => a < b ? -1 : 1)
      .filter(([, mapping]) => !isDeepStrictEqual(mapping, this.configured));
  }

  /** Reads an identity by the mapping of its own schema. */
  summarize(identity: Identity, joinedTenantIds: readonly string[] = []): UserSummary {
    return summarize(identity, joinedTenantIds, this.mappingOf(identity.schema_id));
  }

  /**
   * The chosen schema. Kratos does not tell which is its default, so without a choice: the
   * configured one, `default`, or the first.
   * @throws {AppError} 400 `invalid_field` if Kratos does not have the chosen one.
   */
  forNewUsers(chosenId?: string): TraitSchema {
    if (chosenId !== undefined) this.checkChoice(chosenId);
    const usual = this.all.find(({ id }) => id === "default") ?? this.all[0];
    return this.byId(chosenId ?? this.config.identitySchemaId ?? usual?.id ?? "default");
  }
}

const MAX_AGE_MS = 10_000;

/** Reads the schemas from Kratos when they are needed, and keeps the last good copy. */
export class SchemaCache {
  #latest: Schemas;
  #json: string | null = null;
  #askedAt = -Infinity;
  #reading: Promise<Schemas> | null = null;
  /** Ids that a fresh read did not have, and that need not cause another. */
  readonly #missing = new Set<string>();

  constructor(
    private readonly kratos: Pick<KratosPublic, "schemas">,
    private readonly config: SchemaConfig,
  ) {
    this.#latest = new Schemas([], config);
  }

  /** The last copy, however old. Until `isLoaded`, it holds no schema. */
  get latest(): Schemas {
    return this.#latest;
  }

  get isLoaded(): boolean {
    return this.#json !== null;
  }

  /**
   * The schemas, at most ten seconds old while Kratos answers. They are read again at once if one
   * of `identities` has a schema that is new.
   * @throws {AppError} 503 if Kratos does not answer and never has.
   */
  async load(identities: readonly Identity[] = []): Promise<Schemas> {
    const unknown = identities.map(({ schema_id }) => schema_id)
      .filter((id) => !this.#latest.has(id) && !this.#missing.has(id));
    const isFresh = this.isLoaded && Date.now() - this.#askedAt <= MAX_AGE_MS;
    if (isFresh && unknown.length === 0) return this.#latest;
    const schemas = await this.reload();
    for (const id of unknown) if (!schemas.has(id)) this.#missing.add(id);
    return schemas;
  }

  /** Like `load`, whatever the age of the copy. */
  reload(): Promise<Schemas> {
    return this.#reading ??= this.#read().finally(() => {
      this.#askedAt = Date.now();
      this.#reading = null;
    });
  }

  async #read(): Promise<Schemas> {
    const served = await this.kratos.schemas().catch((error) => {
      if (!this.isLoaded) throw error;
    });
    const json = JSON.stringify(served);
    if (served && json !== this.#json) {
      const all = served.map(({ id, schema }) => new TraitSchema(id, schema));
      this.#latest = new Schemas(all, this.config);
      this.#json = json;
    }
    return this.#latest;
  }
}
