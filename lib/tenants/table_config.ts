import { z } from "zod";

/** The `tenantTable` section of the config file. */
export const tenantTableSchema = z.strictObject({}).prefault({});
