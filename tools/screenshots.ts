/** Pictures of every page and state, in both languages, dark and on a phone. */
import { join } from "node:path";
import type { BrowserContextOptions } from "playwright-core";
import { readFlags } from "./cli/flags.ts";
import { DEMO_PASSWORD, GLOBAL_ADMIN, populate, TENANT_ADMIN } from "./demo/accounts.ts";
import { ROOT } from "./launcher/paths.ts";
import { makeTenants } from "./people/tenants.ts";
import { launchBrowser } from "./provision/browser.ts";
import { type Scene, SCENES, TWO_FACTOR_USER } from "./screenshots/scenes.ts";
import { startBackends } from "./stack/backends.ts";
import { startInstance } from "./stack/instance.ts";

const DESKTOP = { width: 1360, height: 820 };
const LOOKS: Record<string, BrowserContextOptions> = {
  en: { locale: "en", viewport: DESKTOP },
  ko: { locale: "ko", viewport: DESKTOP },
  dark: { locale: "en", viewport: DESKTOP, colorScheme: "dark" },
  phone: { locale: "ko", viewport: { width: 390, height: 820 }, isMobile: true, hasTouch: true },
};

const flags = readFlags("deno task screenshots [--demo] [--out FOLDER] [PART_OF_NAME]", {
  demo: { type: "boolean", default: false },
  out: { type: "string", default: join(ROOT, "dist", "screenshots") },
}, 1);

const backends = await startBackends(makeTenants());
const { kratos } = backends;
populate(backends, 3499);
kratos.put({ traits: { email: TWO_FACTOR_USER, name: "Two Factor" } }, {
  password: DEMO_PASSWORD,
  totpSecret: "JBSWY3DPEHPK3PXP",
});
const idOf = (email: string): string =>
  kratos.identities().find(({ traits }) => (traits as { email: string }).email === email)!.id;
const people = {
  admin: idOf(GLOBAL_ADMIN),
  tenantAdmin: idOf(TENANT_ADMIN),
  member: idOf("gdhong@gaon.example"),
};

// The demo's strip is only pictured, so its buttons need lead nowhere.
const demo = flags.demo ? { DEMO_URL: kratos.publicUrl } : {};
const roster = await startInstance({ ...backends.env, ...demo }, () => {});
backends.connect(roster.url);
const browser = await launchBrowser();

async function shoot({ name, path, as, act }: Scene, look: string): Promise<void> {
  await using context = await browser.newContext({ baseURL: roster.url, ...LOOKS[look] });
  if (as !== "nobody") {
    const value = kratos.sessionFor(people[as ?? "admin"]);
    await context.addCookies([{ name: "ory_kratos_session", value, url: roster.url }]);
  }
  const page = await context.newPage();
  await page.goto(path.replace(":id", people.member));
  await page.waitForSelector("html[data-ready], .bare-page");
  await act?.(page);

  await page.screenshot({ path: join(flags.out, `${name}.${look}.png`), animations: "disabled" });
}

try {
  await roster.services.mirror.syncer.run();
  for (const scene of SCENES) {
    await scene.arrange?.(backends, roster.services);
    if (!scene.name.includes(flags._[0] ?? "")) continue;
    await Promise.all(Object.keys(LOOKS).map((look) => shoot(scene, look)));
    console.log(scene.name);
  }
  console.log(`Written to ${flags.out}`);
} finally {
  await browser.close();
  await roster.stop();
  await backends.stop();
}
