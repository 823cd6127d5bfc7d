import type { shellMessages } from "@/lib/i18n/shell.ts";

export type Section = keyof typeof shellMessages.en.sections;

/** A longer path comes before any path that it starts with. */
export const SECTION_PATHS: Readonly<Record<Section, string>> = {
  import: "/admin/users/import",
  users: "/admin/users",
  tenants: "/admin/tenants",
  audit: "/admin/audit",
  access: "/admin/access",
  mirror: "/admin/mirror",
  works: "/admin/works",
  drift: "/admin/drift",
  settings: "/settings",
  recovery: "/recovery",
  signIn: "/sign-in",
  signOut: "/sign-out",
};

/** The part of the app that a path belongs to. It is the tab's title, which keeps users' names out of browser history. */
export function sectionOf(pathname: string): Section | undefined {
  const sections = Object.keys(SECTION_PATHS) as Section[];
  return sections.find((section) => `${pathname}/`.startsWith(`${SECTION_PATHS[section]}/`));
}
