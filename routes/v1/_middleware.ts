import { define } from "@/lib/http/define.ts";
import { requireAdmin } from "@/lib/http/guard.ts";

/** Every API route is guarded unless it is named here. The hook checks a secret of its own. */
export default define.middleware((ctx) =>
  ctx.url.pathname === "/v1/hooks/kratos" ? ctx.next() : requireAdmin(ctx)
);
