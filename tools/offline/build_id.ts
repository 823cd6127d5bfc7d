/** Versions asset URLs. The island bundler replaces this module with the id of its build. */
export const build = { id: Deno.env.get("GITHUB_SHA")?.slice(0, 40) || crypto.randomUUID() };
