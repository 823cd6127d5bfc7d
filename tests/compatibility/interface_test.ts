import { generateKeyPairSync } from "node:crypto";
import { join, relative } from "node:path";
import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { filesUnder, ROOT } from "@/cli/launcher/paths.ts";
import denoJson from "@/deno.json" with { type: "json" };
import { parseConfig } from "@/lib/app/settings/config.ts";
import { loadSettings } from "@/lib/app/settings/settings.ts";
import { openApiDocument } from "@/lib/http/openapi/openapi.ts";
import { spawnTask } from "@/tests/support/tasks.ts";
import { openApiBreaks } from "./openapi_breaks.ts";
import { fixtureJson } from "./release.ts";

const { tasks, settings, codes, metrics, pages } = fixtureJson("interface.json");
const released = fixtureJson("openapi.json");

describe("the first release's API", () => {
  it("keeps every route, parameter and field, with its type, default and limits", () => {
    expect(openApiBreaks(released, JSON.parse(JSON.stringify(openApiDocument())))).toEqual([]);
  });

  it("is held by a comparison that finds each kind of break", () => {
    const changed = structuredClone(released);
    const { get, post } = changed.paths["/v1/admin/users"];
    const query = (name) => get.parameters.find((one) => one.name === name).schema;
    const page = get.responses[200].content["application/json"].schema;
    const newUser = post.requestBody.content["application/json"].schema;
    get.parameters = get.parameters.filter(({ name }) => name !== "cursor");
    query("status").enum.pop();
    query("sort").default = "name";
    delete page.properties.items.items.properties.phone;
    page.properties.total.type = ["integer", "null"];
    page.required = page.required.filter((name) => name !== "source");
    newUser.properties.password.minLength++;
    newUser.required = ["email"];
    delete changed.paths["/v1/me"];

    expect(openApiBreaks(released, changed).sort()).toEqual([
      "GET /v1/admin/users 200.items[].phone is gone",
      "GET /v1/admin/users 200.source may now be absent",
      "GET /v1/admin/users 200.total may now be null",
      "GET /v1/admin/users query.cursor is gone",
      "GET /v1/admin/users query.sort has another default",
      "GET /v1/admin/users query.status lost the value archived",
      "GET /v1/me is gone",
      "POST /v1/admin/users body.email is now required",
      "POST /v1/admin/users body.password has a higher minLength",
    ]);
  });

  it("keeps every error code and metric in the server's code", () => {
    const source = ["lib", "routes"].flatMap((folder) => filesUnder(join(ROOT, folder)))
      .filter((file) => !/lib.(i18n|browser)/.test(file))
      .map((file) => Deno.readTextFileSync(file)).join();
    expect([...codes, ...metrics].filter((name) => !source.includes(`"${name}"`))).toEqual([]);
  });

  it("keeps every page", () => {
    const routes = join(ROOT, "routes");
    const current = filesUnder(routes)
      .map((file) => `/${relative(routes, file)}`.replace(/(\/index)?\.tsx$/, ""));
    expect(pages.filter((page) => !current.includes(page))).toEqual([]);
  });
});

describe("the first release's settings", () => {
  it("keep their defaults and their meanings", () => {
    const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
    const WORKS_PRIVATE_KEY = privateKey.export({ type: "pkcs8", format: "pem" });
    for (const { variables, read } of settings) {
      const key = variables.WORKS_CLIENT_ID && { WORKS_PRIVATE_KEY };
      expect(loadSettings({ ...variables, ...key })).toMatchObject(read);
    }
  });

  it("include every key of the config file", () => {
    const config = fixtureJson("config.json");
    expect(parseConfig(config)).toMatchObject(config);
  });
});

describe("the first release's tasks", () => {
  it("all remain", () => {
    expect(Object.keys(tasks).filter((name) => !(name in denoJson.tasks))).toEqual([]);
  });

  it("take every flag that their usage named, with or without a value as before", async () => {
    const withFlags = Object.entries(tasks).filter(([, usage]) => usage?.includes("--"));
    await Promise.all(withFlags.map(async ([name, usage]) => {
      const flags = usage.matchAll(/(--[a-z-]+)( [A-Z\d]| [\w-]+\|)?/g)
        .map(([, flag, takesValue]) => takesValue ? `${flag}=1` : flag);
      // Flags are read in order, and the first one that is wrong ends the task before it starts.
      const { stderr } = await spawnTask(ROOT, [name, ...flags, "--no-such-flag"]).ended();
      expect(`${name}: ${stderr}`).toContain("Unknown option '--no-such-flag'");
    }));
  });
});
