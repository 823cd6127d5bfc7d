// What `import … from "fresh"` finds on a network without JSR. It covers only what Roster uses,
// and where it differs from Fresh 2.3.3, Fresh is right.
export { App } from "./app.ts";
export { type Context, HttpError, type Middleware, type PageProps } from "./context.ts";
export { csp } from "./csp.ts";
export { createDefine, page, type PageResponse } from "./define.ts";
export { staticFiles } from "./static_files.ts";
