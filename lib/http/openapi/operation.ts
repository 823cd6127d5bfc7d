import type { z } from "zod";

/** One method of one route, in the schemas that the route itself parses and builds. */
export interface Operation {
  id: string;
  summary: string;
  query?: z.ZodType;
  /** A JSON body, or the media type of another. */
  body?: z.ZodType | string;
  /** By status: a JSON reply, the media type of another, or null for none. */
  replies: Readonly<Record<number, z.ZodType | string | null>>;
  /** By default, a Kratos session with a grant. */
  security?: "none" | "webhook" | "metrics";
}
