/** One line of `doctor`'s report. */
export interface Finding {
  level: "ok" | "warn" | "fail";
  subject: string;
  /** What was seen and, unless all is well, how to fix it. */
  detail: string;
}
