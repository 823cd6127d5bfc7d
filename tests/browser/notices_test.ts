import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import type { Browser, Page } from "playwright-core";
import { launchBrowser } from "@/tools/provision/browser.ts";
import { eventually } from "../support/eventually.ts";
import { type Managing, startManaging } from "../support/managing.ts";
import { sees, visit } from "./visit.ts";

const properties = {
  email: { type: "string", "ory.sh/kratos": { credentials: { password: { identifier: true } } } },
  bio: { type: "string" },
  badge: { type: "integer" },
  prefs: { type: "object" },
};
const schema = {
  properties: { traits: { type: "object", properties, additionalProperties: false } },
};

let world: Managing;
let browser: Browser;
beforeAll(async () => {
  const backends = { kratos: { schemas: [{ id: "default", schema }] } };
  [world, browser] = await Promise.all([startManaging({ backends }), launchBrowser()]);
});
afterAll(() => Promise.all([browser.close(), world.stop()]));

const press = (page: Page, name: string) =>
  page.getByRole("button", { name, exact: true }).last().click();

describe("a schema that requires nothing", () => {
  it("does not let the form create a user from nothing", async () => {
    const before = await world.services.kratos.count();
    await using page = await visit(browser, world, "/admin/users/new");
    await press(page, "Create user");
    await page.locator(".form-outcome:focus", { hasText: "at least one field" }).waitFor();
    expect(await world.services.kratos.count()).toBe(before);
    await page.getByRole("textbox", { name: "Bio" }).fill("A kiosk");
    await press(page, "Create user");
    await sees(page, "User created.");
  });

  it("tells an identifier that loses one sign-in method from one that loses all", async () => {
    const credentials = { password: { identifier: true }, webauthn: { identifier: true } };
    const marked = { type: "string", "ory.sh/kratos": { credentials } };
    world.kratos.putSchema("keys", {
      properties: { traits: { type: "object", properties: { email: marked, bio: marked } } },
    });
    const { id } = world.addUser({ email: "both@c.example", bio: "handle" }, { schema_id: "keys" });
    await using page = await visit(browser, world, `/admin/users/${id}/raw`);
    await page.getByLabel("Schema").selectOption("default");
    await press(page, "Save changes");
    await sees(
      page,
      "No longer an identifier: handle. Works with fewer sign-in methods: both@c.example.",
    );
  });
});

describe("a user with a trait that the schema no longer allows", () => {
  it("is saved as typed by the form, which offers to remove the trait", async () => {
    const { id } = world.addUser({
      email: world.email(),
      bio: "one\r\ntwo\r\n",
      prefs: { a: 1, b: 2 },
      zip: 7,
    });
    await using page = await visit(browser, world, `/admin/users/${id}/edit`);
    const control = (name) => page.getByRole("textbox", { name, exact: true });
    await control("Bio").fill((await control("Bio").inputValue()).replace("one", "1"));
    await control("Badge").fill("12345678901234567891");
    await control("Prefs").fill('{"a": 1.10, "c": null}');
    await control("Email").fill("corrected@c.example");
    await press(page, "Save changes");
    await press(page, "Remove and save");
    await sees(page, "still works until it expires");
    expect(JSON.stringify(world.kratos.get(id).traits)).toBe(
      '{"email":"corrected@c.example","bio":"1\\r\\ntwo\\r\\n","prefs":{"a":1.10,"c":null},"badge":12345678901234567891}',
    );
  });

  it("is suspended in one step, after the page has shown what else that affects", async () => {
    const [primary, other] = ["soft", "logistics"].map(world.tenant);
    const { id } = world.addUser({ email: world.email(), zip: "04524" }, {
      metadata_public: { tenant_id: primary.id, appointments: [{ tenant_id: other.id }] },
      metadata_admin: { status: "on_leave" },
    });
    await using page = await visit(browser, world, `/admin/users/${id}`);
    await sees(page, "but this user can sign in");
    for (const action of ["Delete user", "Recovery link"]) {
      await press(page, action);
      await page.getByRole("dialog").getByText(`this also affects: ${other.name}.`).waitFor();
      await press(page, "Cancel");
    }

    await press(page, "Change status");
    await page.getByRole("radio", { name: /Suspended/ }).check();
    await press(page, "Change status");
    await sees(page, '"04524"');
    expect(world.kratos.get(id).state).toBe("active");
    await press(page, "Remove and suspend");
    await eventually(() => expect(world.kratos.get(id).state).toBe("inactive"));
    expect(world.kratos.get(id).traits).not.toHaveProperty("zip");
  });
});
