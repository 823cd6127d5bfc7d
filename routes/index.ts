import { define } from "@/lib/http/define.ts";

export const handler = define.handlers({
  GET: (ctx) => ctx.redirect(`/admin/users${ctx.url.search}`),
});
