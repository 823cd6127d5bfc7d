export interface ImportLimits {
  bytes: number;
  rows: number;
}

export const UPLOAD_LIMITS: ImportLimits = { bytes: 64 * 2 ** 20, rows: 200_000 };
export const TASK_LIMITS: ImportLimits = { bytes: 1024 * 2 ** 20, rows: 2_000_000 };

/** On one instance, dry runs included. Each may hold a file of the largest size in memory. */
export const MAX_CONCURRENT_IMPORTS = 2;
