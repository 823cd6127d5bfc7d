import { z } from "zod";

/** The `legacy` section of the config file. */
export const legacyConfigSchema = z.strictObject({}).prefault({});
