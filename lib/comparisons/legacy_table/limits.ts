/** The server compares in memory. The task spills to disk, so these limits do not apply to it. */
export const PAGE_LIMITS = { users: 50_000, legacyRows: 150_000, uploadBytes: 20 * 1024 * 1024 };
