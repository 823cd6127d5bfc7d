/** Versions asset URLs. The island bundler replaces this module with the id of its build. */
export const build = { id: crypto.randomUUID() as string };
