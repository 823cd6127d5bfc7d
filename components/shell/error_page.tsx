import type { JSX } from "preact";
import { LinkButton } from "@/components/ui/button.tsx";
import { FailureState } from "@/components/ui/failure_state.tsx";
import type { Failure } from "@/lib/browser/request.ts";
import type { State } from "@/lib/http/define.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";
import { shellMessages } from "@/lib/i18n/shell.ts";
import { BarePage } from "./bare_page.tsx";
import { Shell } from "./shell.tsx";

/** Keeps the navigation if the admin was authenticated before the error. */
export function ErrorPage(
  { req, state, failure }: { req: Request; state: State; failure: Failure },
): JSX.Element {
  const locale = localeOf(req);
  const { pathname, search } = new URL(req.url);
  const content = (
    <FailureState
      heading="h1"
      locale={locale}
      failure={failure}
      here={pathname.replace(/^\/+/, "/") + search}
      wayOut={
        <LinkButton href="/admin/users" aria-current="false">
          {shellMessages[locale].toUsers}
        </LinkButton>
      }
    />
  );
  return state.requester ? <Shell req={req} state={state}>{content}</Shell> : (
    <BarePage req={req}>
      <div class="card">{content}</div>
    </BarePage>
  );
}
