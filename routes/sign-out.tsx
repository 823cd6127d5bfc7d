import { page } from "fresh";
import { BarePage } from "@/components/shell/bare_page.tsx";
import { Button } from "@/components/ui/button.tsx";
import { originOf } from "@/lib/access/sign_in/return_to.ts";
import { withBasePath } from "@/lib/base/base_path.ts";
import { define } from "@/lib/http/define.ts";
import { authMessages } from "@/lib/i18n/auth.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";

export const handler = define.handlers({
  // A link from anywhere could cause a GET, so that only asks.
  GET: () => page(),
  async POST(ctx) {
    const { kratosPublic, settings } = ctx.state.services;
    const signIn = originOf(ctx.url, settings.publicUrl) + withBasePath("/sign-in");
    const logout = await kratosPublic.logoutUrl(ctx.req.headers.get("cookie"), signIn);
    return ctx.redirect(logout ?? "/sign-in", 303);
  },
});

export default define.page<typeof handler>(({ req }) => {
  const locale = localeOf(req);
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
