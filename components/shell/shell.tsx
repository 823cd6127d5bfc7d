import type { ComponentChildren, JSX } from "preact";
import { Icon } from "@/components/ui/icon.tsx";
import {
  BUILDING,
  COMPARE,
  DATABASE,
  HISTORY,
  LIST,
  LOCK,
  UPLOAD,
  USERS,
} from "@/components/ui/icons.ts";
import ShellBehaviour from "@/islands/shell_behaviour.tsx";
import { hasRole, isGlobal } from "@/lib/access/scope.ts";
import type { State } from "@/lib/http/define.ts";
import { localeOf } from "@/lib/i18n/preferences.ts";
import { shellMessages } from "@/lib/i18n/shell.ts";
import { AccountMenu } from "./account_menu.tsx";
import { Logo } from "./logo.tsx";
import { type Section, SECTION_PATHS, sectionOf } from "./sections.ts";

type Link = [section: Section, icon: string, shown: boolean];

function navigation({ requester, services }: State): ["directory" | "operations", Link[]][] {
  const global = isGlobal(requester.scope);
  const isAdmin = hasRole(requester.scope, "admin");
  return [
    ["directory", [
      ["users", USERS, true],
      ["tenants", BUILDING, services.tenants.enabled],
      ["import", UPLOAD, isAdmin],
      ["access", LOCK, isAdmin],
    ]],
    ["operations", [
      ["audit", HISTORY, hasRole(requester.scope, "helpdesk")],
      ["mirror", DATABASE, true],
      ["works", COMPARE, global && services.works !== null],
      ["drift", LIST, global && services.settings.legacyDatabaseUrl !== null],
    ]],
  ];
}

/** The frame around every page that an admin sees. */
export function Shell(
  { req, state, children }: { req: Request; state: State; children: ComponentChildren },
): JSX.Element {
  const locale = localeOf(req);
  const t = shellMessages[locale];
  const current = sectionOf(new URL(req.url).pathname);
  return (
    <div class="shell">
      <header class="sidebar">
        <a class="skip-link button button-primary" href="#content">{t.skip}</a>
        <a class="brand" href="/admin/users" aria-current="false">
          <Logo />
          Roster
        </a>
        <nav aria-label={t.navigation}>
          {navigation(state).map(([group, links]) => (
            <div key={group} class="nav-group">
              <p>{t.groups[group]}</p>
              {links.filter(([, , shown]) => shown).map(([section, icon]) => (
                <a
                  key={section}
                  href={SECTION_PATHS[section]}
                  aria-current={section === current ? "page" : "false"}
                >
                  <Icon path={icon} />
                  {t.sections[section]}
                </a>
              ))}
            </div>
          ))}
        </nav>
        <AccountMenu req={req} state={state} />
      </header>
      <main id="content" class="content" data-script-failed={t.scriptFailed}>{children}</main>
      <ShellBehaviour locale={locale} />
    </div>
  );
}
