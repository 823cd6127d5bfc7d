import type { JSX } from "preact";
import { Avatar } from "@/components/ui/avatar.tsx";
import { Icon } from "@/components/ui/icon.tsx";
import { CHEVRONS, SETTINGS, SIGN_OUT } from "@/components/ui/icons.ts";
import { highestRole, holdsRole } from "@/lib/access/scope.ts";
import type { State } from "@/lib/http/define.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";
import { shellMessages } from "@/lib/i18n/shell.ts";
import { labelOf } from "@/lib/users/model/summary.ts";
import { LanguageSwitch, ThemeSwitch } from "./preference_switches.tsx";

/** A native popover, so it opens and closes without JavaScript. */
export function AccountMenu({ req, state }: { req: Request; state: State }): JSX.Element {
  const t = shellMessages[localeOf(req)];
  const user = state.services.schemas.latest.summarize(state.requester.identity);
  const { id, email } = user;
  const { scope } = state.requester;
  const role = highestRole(scope);
  return (
    <>
      <button type="button" class="account-button identity" popovertarget="account-menu">
        <span class="visually-hidden">{t.account}</span>
        <Avatar id={id} name={labelOf(user)} />
        <div>
          <span>{labelOf(user)}</span>
          <small>{t.staff[holdsRole(scope, role, null) ? "global" : "tenant"][role]}</small>
        </div>
        <Icon path={CHEVRONS} />
      </button>
      <div id="account-menu" class="account-menu popup" popover="auto">
        <p class="menu-row muted">
          <span class="truncate">{email || id}</span>
        </p>
        <hr />
        <div class="menu-row">
          {t.language}
          <LanguageSwitch req={req} />
        </div>
        <div class="menu-row">
          {t.theme}
          <ThemeSwitch req={req} />
        </div>
        <hr />
        <a class="menu-item" href="/settings">
          <Icon path={SETTINGS} />
          {t.sections.settings}
        </a>
        <form method="post" action="/sign-out">
          <button type="submit" class="menu-item">
            <Icon path={SIGN_OUT} />
            {t.sections.signOut}
          </button>
        </form>
      </div>
    </>
  );
}
