import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { formatPhone } from "@/lib/users/model/phone.ts";

describe("a phone in the list", () => {
  it("has one form, however it is stored", () => {
    for (const stored of ["010-5555-0142", "01055550142", "+821055550142", "+82 10-5555-0142"]) {
      expect(formatPhone(stored, "KR")).toBe("+82 10 5555 0142");
    }
    expect(formatPhone("07400 123456", "GB")).toBe("+44 7400 123456");
    expect(formatPhone("+1 (213) 373-4253", "KR")).toBe("+1 213 373 4253");
  });

  it("stays as stored where its country or its digits are not certain", () => {
    for (const stored of ["07400 123456", "1234", "010-5555-0142 ext. 7", "none"]) {
      expect(formatPhone(stored, "KR")).toBe(stored);
    }
  });
});
