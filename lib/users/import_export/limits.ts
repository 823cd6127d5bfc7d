export interface ImportLimits {
  bytes: number;
  rows: number;
}

export const UPLOAD_LIMITS: ImportLimits = { bytes: 64 * 2 ** 20, rows: 200_000 };
export const TASK_LIMITS: ImportLimits = { bytes: 1024 * 2 ** 20, rows: 2_000_000 };
