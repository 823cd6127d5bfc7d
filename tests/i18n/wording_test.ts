import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { explainStatus } from "@/lib/i18n/errors.ts";
import { formatAgo, formatDate, formatDuration } from "@/lib/i18n/format.ts";
import { kratosText } from "@/lib/i18n/kratos.ts";
import { explainWrite } from "@/lib/i18n/write_errors.ts";

describe("wording", () => {
  it("says that a change may have been saved only if it was sent", () => {
    const failure = { status: 503, code: "kratos_unavailable", message: "" };
    expect(explainWrite("en", failure, { mayBeSaved: true })).toContain("may have been saved");
    expect(explainWrite("en", failure)).not.toContain("saved");
  });

  it("tells age in the largest whole unit, and never in the future", () => {
    const now = Date.parse("2026-01-02T00:00:00Z");
    expect(formatAgo("en", "2026-01-01T23:42:30Z", now)).toBe("17 minutes ago");
    expect(formatAgo("ko", "2026-01-01T21:00:00Z", now)).toBe("3시간 전");
    expect(formatAgo("en", "2026-01-02T00:00:09Z", now)).toBe("1 second ago");
    expect(formatDuration("en", 90)).toBe("1.5 min");
  });

  it("shows a dash for a date that cannot be read", () => {
    expect(formatDate("en", "")).toBe("—");
  });

  it("explains an unlisted status by its class", () => {
    expect(explainStatus("ko", 502)).toEqual(explainStatus("ko", 503));
    expect(explainStatus("ko", 422)).toEqual(explainStatus("ko", 400));
  });

  it("translates Kratos's texts by id, filling in their context", () => {
    const text = { id: 4000032, text: "Too short.", type: "error" as const };
    expect(kratosText("ko", { ...text, context: { min_length: 12 } })).toBe(
      "12자 이상 입력하세요.",
    );
    expect(kratosText("ko", { ...text, id: 1070002, text: "E-Mail" })).toBe("이메일");
  });

  it("keeps Kratos's words for an unknown id or a missing context", () => {
    expect(kratosText("ko", { id: 9, text: "New in Kratos", type: "info" })).toBe("New in Kratos");
    expect(kratosText("ko", { id: 4000032, text: "Too short.", type: "error" })).toBe("Too short.");
  });
});
