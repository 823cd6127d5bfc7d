import { define } from "@/lib/http/define.ts";
import { openApiDocument } from "@/lib/http/openapi/openapi.ts";

export const handler = define.handlers({ GET: () => Response.json(openApiDocument()) });
