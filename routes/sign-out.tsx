import { page, type PageResponse } from "fresh";
import { BarePage } from "@/components/shell/bare_page.tsx";
import { Button, LinkButton } from "@/components/ui/button.tsx";
import { originOf } from "@/lib/access/sign_in/return_to.ts";
import { withBasePath } from "@/lib/base/base_path.ts";
import { define } from "@/lib/http/define.ts";
import { authMessages } from "@/lib/i18n/auth.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";
import { KratosRejection } from "@/lib/ory/kratos_errors.ts";

const DONE = "/sign-out?done";

/**
 * A page that navigates to `next`. A redirect would still be part of the form's submission, and the
 * form's `form-action` policy would block it on the way to a login page on another origin.
 */
function continueTo(next: string): PageResponse<{ next: string | null }> {
  return page({ next }, { headers: { refresh: `0; url=${withBasePath(next)}` } });
}

export const handler = define.handlers({
  // Any site can cause a GET, so it only asks for confirmation.
  GET: ({ url }) => url.searchParams.has("done") ? continueTo("/sign-in") : page({ next: null }),
  async POST(ctx) {
    const { kratosPublic, settings } = ctx.state.services;
    const cookie = ctx.req.headers.get("cookie");
    const returnTo = originOf(ctx.url, settings.publicUrl) + withBasePath(DONE);
    try {
      return ctx.redirect(await kratosPublic.logoutUrl(cookie, returnTo) ?? DONE, 303);
    } catch (error) {
      if (!(error instanceof KratosRejection)) throw error;
      // Roster is not among Kratos's allowed return URLs, so Kratos chooses where to go.
      return continueTo(await kratosPublic.logoutUrl(cookie) ?? DONE);
    }
  },
});

export default define.page<typeof handler>(({ req, data: { next } }) => {
  const locale = localeOf(req);
  if (next) {
    return (
      <BarePage req={req}>
        <div class="card auth-card stack">
          <header>
            <h1>{authMessages[locale].signingOut}</h1>
          </header>
          <LinkButton href={next}>{authMessages[locale].continue}</LinkButton>
        </div>
      </BarePage>
    );
  }
  return (
    <BarePage req={req}>
      <form class="card auth-card stack" method="post" action="/sign-out">
        <header>
          <h1>{authMessages[locale].signOut}</h1>
          <p class="muted">{authMessages[locale].signOutNote}</p>
        </header>
        <Button type="submit" variant="primary">{commonMessages[locale].signOut}</Button>
      </form>
    </BarePage>
  );
});
