import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { cookiesChosenBy, localeOf, themeOf } from "@/lib/i18n/preferences.ts";

const request = (query: string, headers = {}) =>
  new Request(`http://127.0.0.1/${query}`, { headers });

describe("preferences", () => {
  it("takes the language from the URL, then the cookie, then the browser", () => {
    const headers = { cookie: "a=b; roster_lang=en", "accept-language": "ko" };
    expect(localeOf(request("?lang=ko", headers))).toBe("ko");
    expect(localeOf(request("", headers))).toBe("en");
    expect(localeOf(request("?lang=fr", { "accept-language": "ko-KR" }))).toBe("ko");
  });

  it("weighs Accept-Language and falls back to English", () => {
    const accepted = (header: string) => localeOf(request("", { "accept-language": header }));
    expect(accepted("ja, en;q=0.5, KO-kr;q=0.8")).toBe("ko");
    expect(accepted("en-US,en;q=0.9,ko;q=0.8")).toBe("en");
    expect(["ko;q=0", "kok", "*", ";;,"].map(accepted)).toEqual(["en", "en", "en", "en"]);
  });

  it("follows the system's theme until one is chosen", () => {
    expect(themeOf(request("", { cookie: "roster_theme=neon" }))).toBe("system");
    expect(themeOf(request("", { cookie: "roster_theme=dark" }))).toBe("dark");
  });

  it("remembers only valid choices", () => {
    const cookies = cookiesChosenBy(new URL("http://127.0.0.1/?lang=ko&theme=dark%3BDomain=x"));
    expect(cookies).toEqual([expect.stringMatching(/^roster_lang=ko; Path=\/;/)]);
  });
});
