import { AppError } from "@/lib/base/errors.ts";
import { define } from "@/lib/http/define.ts";
import { requireAdmin } from "@/lib/http/guard.ts";

export default define.middleware(async (ctx) => {
  try {
    return await requireAdmin(ctx);
  } catch (error) {
    if (!(error instanceof AppError) || error.status !== 401) throw error;
    const query = new URLSearchParams({ return_to: ctx.url.pathname + ctx.url.search });
    if (error.code === "second_factor_required") query.set("aal", "aal2");
    return ctx.redirect(`/sign-in?${query}`, 303);
  }
});
