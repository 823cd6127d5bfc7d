import { STATUS_CODES } from "node:http";
import { z } from "zod";
import { basePath } from "@/lib/base/base_path.ts";
import { type Operation, OPERATIONS } from "./operations.ts";

const errorSchema = z.object({
  error: z.looseObject({
    code: z.string(),
    message: z.string().describe("Names the cause"),
    field: z.string().optional().describe("The parameter or field at fault"),
    setting: z.string().optional().describe("With `recovery_disabled`: the Kratos key to turn on"),
  }),
});

const SESSION = [{ sessionToken: [] }, { bearer: [] }, { cookie: [] }];
const SECURITY = {
  none: [],
  webhook: [{ webhook: [] }],
  metrics: [{ metricsToken: [] }, ...SESSION],
};
const SECURITY_SCHEMES = {
  sessionToken: { type: "apiKey", in: "header", name: "X-Session-Token" },
  bearer: { type: "http", scheme: "bearer", description: "A Kratos session token" },
  cookie: { type: "apiKey", in: "cookie", name: "ory_kratos_session" },
  webhook: { type: "apiKey", in: "header", name: "X-Webhook-Secret" },
  metricsToken: { type: "http", scheme: "bearer", description: "`METRICS_TOKEN`" },
};

/** The input side leaves objects open, as they must be for replies that may gain fields. */
function jsonSchema(schema: z.ZodType): z.core.JSONSchema.BaseSchema {
  const { $schema: _dialect, ...rest } = z.toJSONSchema(schema, { io: "input" });
  return rest;
}

function content(body: z.ZodType | string): object {
  return typeof body === "string"
    ? { [body]: {} }
    : { "application/json": { schema: jsonSchema(body) } };
}

function parameters(path: string, query: z.ZodType | undefined): object[] {
  const { properties = {}, required = [] } = query ? jsonSchema(query) : {};
  return [
    ...path.matchAll(/:(\w+)/g).map(([, name]) => ({
      name,
      in: "path",
      required: true,
      schema: { type: "string" },
    })),
    ...Object.entries(properties).map(([name, schema]) => ({
      name,
      in: "query",
      required: required.includes(name),
      schema,
    })),
  ];
}

function describe(
  path: string,
  { id, summary, query, body, replies, security }: Operation,
): object {
  const responses = Object.entries(replies).map(([status, reply]) => [
    status,
    { description: STATUS_CODES[status], ...reply && { content: content(reply) } },
  ]);
  return {
    operationId: id,
    summary,
    security: security ? SECURITY[security] : SESSION,
    parameters: parameters(path, query),
    ...body && { requestBody: { required: true, content: content(body) } },
    responses: {
      ...Object.fromEntries(responses),
      default: { $ref: "#/components/responses/Error" },
    },
  };
}

/** The API as an OpenAPI 3.1 document. */
export function openApiDocument(): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const [route, operation] of Object.entries(OPERATIONS)) {
    const [method, path] = route.split(" ") as [string, string];
    (paths[path.replace(/:(\w+)/g, "{$1}")] ??= {})[method.toLowerCase()] = describe(
      path,
      operation,
    );
  }
  return {
    openapi: "3.1.0",
    info: {
      title: "Roster",
      version: "1",
      summary: "The admin user directory for self-hosted Ory Kratos",
    },
    servers: [{ url: basePath() || "/" }],
    paths,
    components: {
      securitySchemes: SECURITY_SCHEMES,
      responses: { Error: { description: "Any failure", content: content(errorSchema) } },
    },
  };
}
