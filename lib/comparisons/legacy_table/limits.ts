/** The server has no disk to spill to. The task has, and no such limits. */
export const PAGE_LIMITS = { users: 50_000, legacyRows: 150_000, uploadBytes: 20 * 1024 * 1024 };
