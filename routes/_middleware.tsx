import { NoGrantPage } from "@/components/access/no_grant_page.tsx";
import { ErrorPage } from "@/components/shell/error_page.tsx";
import { failureOf } from "@/lib/browser/request.ts";
import { define } from "@/lib/http/define.ts";
import { toAppError } from "@/lib/http/errors.ts";
import { cookiesChosenBy } from "@/lib/i18n/preferences.ts";

const FOR_PROGRAMS = /^\/(v1|healthz|readyz|metrics)(\/|$)/;

/** Errors are caught here, since a reply from `_error.tsx` would miss the security headers. */
export default define.middleware(async (ctx) => {
  if (FOR_PROGRAMS.test(ctx.url.pathname)) return ctx.next();
  let response: Response;
  try {
    response = await ctx.next();
  } catch (error) {
    const { req, state } = ctx;
    const refusal = toAppError(error, ctx);
    const { identityId, firstAdminStep } = refusal.details;
    const page = typeof identityId === "string" && typeof firstAdminStep === "string"
      ? (
        <NoGrantPage
          {...{ req, identityId, firstAdminStep }}
          hasKeto={state.services.keto !== null}
        />
      )
      : <ErrorPage {...{ req, state }} failure={failureOf(refusal)} />;
    response = await ctx.render(page, { status: refusal.status });
  }
  for (const cookie of cookiesChosenBy(ctx.url)) response.headers.append("set-cookie", cookie);
  return response;
});
