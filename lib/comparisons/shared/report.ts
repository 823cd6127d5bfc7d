import { z } from "zod";

const FIELDS = [
  "email",
  "name",
  "phone",
  "employeeNumber",
  "suspended",
  "status",
  "deletedAt",
  "tenant",
  "loginId",
] as const;

export type ComparedField = typeof FIELDS[number];

const differenceSchema = z.object({
  field: z.enum(FIELDS),
  kratos: z.string().nullable(),
  copy: z.string().nullable().describe("The value in WORKS or in the legacy table"),
});

export type Difference = z.output<typeof differenceSchema>;

/** What a row of either comparison has. Each adds its own `kind` and `notes`. */
export const rowSchema = z.object({
  id: z.string().describe("The Kratos id, or a name for a record that only the copy has"),
  kratosId: z.string().nullable(),
  copyId: z.string().nullable().describe("The id in WORKS or in the legacy table"),
  matchedBy: z.enum(["id", "email"]).nullable(),
  name: z.string(),
  email: z.string(),
  differences: z.array(differenceSchema),
});

export type ComparisonRow = z.output<typeof rowSchema> & { kind: string; notes: string[] };

/** The summary of a finished comparison. */
export interface Summary {
  /** Rows by kind. */
  counts: Record<string, number>;
  /** When it began to read. */
  comparedAt: string;
  /** Fields that one side does not provide. */
  notCompared: ComparedField[];
}

export const summaryShape = {
  comparedAt: z.string(),
  notCompared: z.array(z.enum(FIELDS)).describe("Fields that one side does not provide"),
};

export interface Report<
  AnyRow extends ComparisonRow = ComparisonRow,
  AnySummary extends Summary = Summary,
> {
  summary: AnySummary;
  rows: AnyRow[];
}

export interface ComparisonProgress {
  phase: "copy" | "kratos" | "matching" | "applying";
  done: number;
  /** Null when it is not known beforehand. */
  total: number | null;
}

/** Progress reporting and cancellation. */
export interface Watch {
  onProgress?(progress: ComparisonProgress): void;
  signal?: AbortSignal;
}
