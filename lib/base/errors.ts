/** A failure whose cause may be shown to the requester, as `{ error: { code, message } }`. */
export class AppError extends Error {
  override name = "AppError";

  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    /** Further members of the reply's `error` object, such as `field`. */
    readonly details: Readonly<Record<string, unknown>> = {},
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Settings that Roster cannot start with. Each problem names its setting and how to fix it. */
export class SettingsError extends Error {
  override name = "SettingsError";

  constructor(readonly problems: readonly string[]) {
    super(
      `Roster cannot start with these settings:\n${problems.map((p) => `  - ${p}`).join("\n")}`,
    );
  }
}
