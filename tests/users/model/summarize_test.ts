import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { parseConfig } from "@/lib/app/settings/config.ts";
import { compareText } from "@/lib/base/paging/order.ts";
import { searchTextOf } from "@/lib/users/model/selection.ts";
import { sortKey, SORTS } from "@/lib/users/model/sort.ts";
import { Schemas } from "@/lib/users/model/schemas.ts";

const defaults = parseConfig({});
const summary = (identity, config = defaults) =>
  new Schemas([], config).summarize(
    { id: "1", state: "active", created_at: "2024-01-01T00:00:00Z", ...identity },
  );

describe("a summary", () => {
  it("shows a two-part name in its script's own order", () => {
    const nameOf = (name) => summary({ traits: { name } }).name;
    expect(nameOf({ first: "민수", last: "김" })).toBe("김민수");
    expect(nameOf({ first: "Ada", last: "Park" })).toBe("Ada Park");
    expect(nameOf({ first: "太郎", last: "山田" })).toBe("山田太郎");
    expect(nameOf({ first: "Ada" })).toBe("Ada");
  });

  it("never reads an inactive identity as active", () => {
    const statusOf = (state, status) => summary({ state, metadata_admin: { status } }).status;
    expect(statusOf("active", undefined)).toBe("active");
    expect(statusOf("inactive", undefined)).toBe("suspended");
    expect(statusOf("inactive", "active")).toBe("suspended");
    expect(statusOf("inactive", "on_leave")).toBe("on_leave");
    expect(statusOf("active", "nonsense")).toBe("active");
  });

  it("takes login IDs as strings or arrays, each once", () => {
    const traits = { login_id: ["a", "b", null], username: "a" };
    expect(summary({ traits }).loginIds).toEqual(["a", "b"]);
  });

  it("follows the configured pointers and holds nothing else", () => {
    const config = parseConfig({
      fields: { email: "/traits/contact/0/a~1b" },
      searchableMetadata: { desk: "/metadata_admin/desk" },
    });
    const user = summary({
      traits: { contact: [{ "a/b": "x@y.example" }], pin: "secret" },
      metadata_public: { department: "secret" },
      metadata_admin: { desk: 12, note: "secret" },
    }, config);
    expect(user).toMatchObject({ email: "x@y.example", metadata: { desk: "12" } });
    expect(JSON.stringify(user)).not.toContain("secret");
  });

  it("can be indexed whatever JSON the identity holds", () => {
    const anything = fc.jsonValue({ stringUnit: "binary", maxDepth: 2 });
    const holding = (...keys) =>
      fc.oneof(anything, fc.record(Object.fromEntries(keys.map((key) => [key, anything]))));
    const identities = fc.record({
      traits: holding("email", "name", "phone", "login_id"),
      metadata_public: holding("tenant_id", "appointments", "department"),
      metadata_admin: holding("status"),
      created_at: fc.string(),
    });
    fc.assert(
      fc.property(identities, (identity) => {
        const user = summary(identity);
        const stored = [searchTextOf(user, defaults), ...SORTS.map((sort) => sortKey(user, sort))];
        expect(stored.every((text) => text.isWellFormed() && !text.includes("\0"))).toBe(true);
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});

describe("the order of users", () => {
  const sorted = (sort, values) =>
    values.toSorted((a, b) =>
      compareText(sortKey({ [sort]: a }, sort), sortKey({ [sort]: b }, sort))
    );

  it("compares times to the microsecond, though Kratos trims zeros", () => {
    const times = ["00Z", "00.000001Z", "00.00001Z", "00.1Z", "00.100001Z", "00.999999Z", "01Z"]
      .map((end) => `2024-01-01T00:00:${end}`);
    times.unshift("1969-12-31T23:59:59.5Z", "2024-01-01T08:00:00+09:00");
    expect(sorted("createdAt", times.toReversed())).toEqual(times);
  });

  it("compares text folded, and Hangul in 가나다 order", () => {
    const names = ["ada", "Émile", "Eve", "zoe", "가", "각".normalize("NFD"), "까치", "나", "하늘"];
    expect(sorted("name", names.toReversed())).toEqual(names);
  });

  it("puts users without the value first, in order of what they are shown by", () => {
    const users = [
      { id: "4", name: "", email: "", loginIds: ["Backup"] },
      { id: "3", name: " ", email: "cy@c.example", loginIds: [] },
      { id: "2", name: "", email: "", loginIds: ["zed"] },
      { id: "1", name: "!Ada", email: "ada@c.example", loginIds: [] },
    ];
    const ids = (sort) =>
      users.toReversed().sort((a, b) => compareText(sortKey(a, sort), sortKey(b, sort)))
        .map(({ id }) => id);
    expect(ids("name")).toEqual(["4", "3", "2", "1"]);
    expect(ids("email")).toEqual(["4", "2", "1", "3"]);
  });
});
