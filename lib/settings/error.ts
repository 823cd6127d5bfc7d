/** Settings that Roster cannot start with. Each problem names its setting and how to mend it. */
export class SettingsError extends Error {
  override name = "SettingsError";

  constructor(readonly problems: readonly string[]) {
    super(
      `Roster cannot start with these settings:\n${problems.map((p) => `  - ${p}`).join("\n")}`,
    );
  }
}
