import type { Services } from "@/lib/app/services.ts";
import { AppError } from "@/lib/base/errors.ts";
import type { KratosPublic } from "@/lib/ory/kratos_public.ts";
import { TraitSchema } from "@/lib/users/model/trait_schema.ts";

const MAX_AGE_MS = 10_000;

const known = new WeakMap<KratosPublic, { all: TraitSchema[]; readAt: number }>();

/** Kratos's identity schemas. */
export class Schemas {
  constructor(readonly all: readonly TraitSchema[], private readonly configuredId?: string) {}

  /** At most ten seconds old. @throws {AppError} 503 */
  static async load({ kratosPublic, settings }: Services): Promise<Schemas> {
    let entry = known.get(kratosPublic);
    if (!entry || Date.now() - entry.readAt > MAX_AGE_MS) {
      const all = (await kratosPublic.schemas()).map(({ id, schema }) =>
        new TraitSchema(id, schema)
      );
      known.set(kratosPublic, entry = { all, readAt: Date.now() });
    }
    return new Schemas(entry.all, settings.config.identitySchemaId);
  }

  /** @throws {AppError} 502 `unknown_schema` */
  byId(id: string): TraitSchema {
    const schema = this.all.find((schema) => schema.id === id);
    if (schema) return schema;
    throw new AppError(502, "unknown_schema", `Kratos serves no identity schema "${id}"`);
  }

  /** Kratos does not tell which schema is its default, so: the configured, `default`, or the first. */
  forNewUsers(): TraitSchema {
    const usual = this.all.find(({ id }) => id === "default") ?? this.all[0];
    return this.byId(this.configuredId ?? usual?.id ?? "default");
  }
}
