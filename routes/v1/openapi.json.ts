import { openApiDocument } from "@/lib/api/openapi.ts";
import { define } from "@/lib/http/define.ts";

export const handler = define.handlers({ GET: () => Response.json(openApiDocument()) });
