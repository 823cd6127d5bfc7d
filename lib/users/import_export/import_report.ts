import { z } from "zod";
import { flag, oneOf } from "@/lib/base/paging/params.ts";
import { ENCODINGS } from "@/lib/files/decode.ts";
import { mirrorReportSchema } from "@/lib/mirror/report.ts";
import { STATUSES } from "@/lib/users/model/summary.ts";

/** A query parameter that holds a JSON object. */
function jsonRecord<Value extends z.ZodType>(
  value: Value,
): z.ZodType<Record<string, z.output<Value>>, string> {
  return z.string().transform((text, context) => {
    try {
      return JSON.parse(text);
    } catch {
      context.addIssue("must be a JSON object");
      return z.NEVER;
    }
  }).pipe(z.record(z.string(), value, "must be a JSON object"));
}

export const importQuerySchema = z.strictObject({
  dryRun: flag.describe("Say what each row would do, and write nothing"),
  encoding: oneOf(ENCODINGS).optional().describe("For text whose encoding cannot be told"),
  overwrite: flag.describe("Apply an export as it is, also to users changed or deleted since"),
  sheet: z.string().optional().describe("The sheet to read, in a workbook"),
  columns: jsonRecord(z.string().nullable()).optional()
    .describe("JSON: heading to field, or to null to ignore the column"),
  statuses: jsonRecord(oneOf(STATUSES)).optional()
    .describe("JSON: a word in a status column to the status that it means"),
  providers: jsonRecord(z.string().regex(/^[\w.-]{1,60}$/, "must be a provider id").nullable())
    .optional().describe("JSON: a social provider to its id in Kratos, or to null to drop it"),
});

/** How the admin wants a file read. */
export type FileChoices = Partial<Omit<z.output<typeof importQuerySchema>, "dryRun">>;

const problemSchema = z.object({
  code: z.string(),
  message: z.string(),
  field: z.string().optional().describe("The column at fault"),
});

export type RowError = z.output<typeof problemSchema>;

const rowSchema = z.object({
  line: z.int().describe("Where the row starts in the file, from 1"),
  action: z.enum(["create", "update", "unchanged", "error"]),
  user: z.looseObject({ id: z.string().nullable(), email: z.string(), name: z.string() })
    .describe("The row as it was read, in the fields of a write; id is null until the user exists"),
  error: problemSchema.nullable(),
  warnings: z.array(problemSchema).describe("What was left, guessed or worth a second look"),
  changes: z.array(z.object({ field: z.string(), from: z.string(), to: z.string() })).optional()
    .describe("In a dry run. For joinedTenants: the tenants left, and those joined"),
});

export type RowReport = z.output<typeof rowSchema>;

const fileSchema = z.object({
  total: z.int().describe("Rows in the file"),
  sheet: z.string().nullable().describe("The sheet that was read, in a workbook"),
  unknownColumns: z.array(z.string()).describe("Headings that were ignored"),
  otherSheets: z.array(z.string()).describe("Sheets that hold users and were not read"),
  source: z.string().nullable().describe("The other system whose export this is, if any"),
  columns: z.array(z.object({
    heading: z.string(),
    field: z.string().nullable().describe("The field that it was read as; null if ignored"),
    samples: z.array(z.string()).nullable().describe("Its first values; null if they are secret"),
    mayDisable: z.boolean().describe("It is ignored, but may say that people must not sign in"),
  })),
  unknownStatuses: z.array(z.string()).describe("Words in status columns that fail their rows"),
});

export type FileReport = z.output<typeof fileSchema>;

const totalsSchema = z.object({
  created: z.int(),
  updated: z.int(),
  unchanged: z.int(),
  failed: z.int(),
  searchable: z.boolean().describe("False if some rows were saved but the mirror could not follow"),
  stopped: problemSchema.nullable().describe("Why the last rows failed as `not_attempted`"),
  ...mirrorReportSchema.shape,
});

export type Totals = z.output<typeof totalsSchema>;

export const importReportSchema = z.object({
  dryRun: z.boolean(),
  ...fileSchema.shape,
  rows: z.array(rowSchema),
  ...totalsSchema.shape,
});

/**
 * One line of the reply to `Accept: application/x-ndjson`. Joined, the `failedCsv` pieces make a
 * file of the failed rows. A reply without its `end` was cut.
 */
export type ImportEvent =
  | { type: "start"; file: FileReport; failedCsv: string }
  | { type: "rows"; rows: RowReport[]; failedCsv: string }
  | { type: "end"; totals: Totals };

/** An import's events as the JSON of `importReportSchema`, without holding its rows. */
export async function* asJson(
  events: AsyncIterable<ImportEvent>,
  dryRun: boolean,
): AsyncGenerator<string> {
  let opening = "";
  for await (const event of events) {
    if (event.type === "start") {
      opening = `${JSON.stringify({ dryRun, ...event.file }).slice(0, -1)},"rows":[`;
    } else if (event.type === "rows") {
      yield (opening || ",") + JSON.stringify(event.rows).slice(1, -1);
      opening = "";
    } else {
      yield `${opening}],${JSON.stringify(event.totals).slice(1)}`;
    }
  }
}

export async function* asJsonLines(events: AsyncIterable<ImportEvent>): AsyncGenerator<string> {
  for await (const event of events) yield `${JSON.stringify(event)}\n`;
}
