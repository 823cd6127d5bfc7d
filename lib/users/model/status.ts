export const STATUSES = ["active", "suspended", "on_leave", "archived"] as const;

export type Status = typeof STATUSES[number];

export function isStatus(value: unknown): value is Status {
  return STATUSES.includes(value as Status);
}
