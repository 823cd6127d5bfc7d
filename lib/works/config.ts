import { z } from "zod";

/** The `works` section of the config file. */
export const worksConfigSchema = z.strictObject({}).prefault({});

export interface WorksSettings {
  domainId: number;
}

/** The `WORKS_*` settings; null when there are none. @throws {SettingsError} */
export function readWorksSettings(_env: Record<string, string>): WorksSettings | null {
  return null;
}
