/** Pictures of every page and state, in both languages, dark and on a phone. */
import { join } from "node:path";
import type { BrowserContextOptions } from "playwright-core";
import { readFlags } from "@/cli/flags.ts";
import { ROOT } from "@/cli/launcher/paths.ts";
import { DEMO_PASSWORD, GLOBAL_ADMIN, HELPDESK, TENANT_ADMIN, VIEWER } from "./demo/accounts.ts";
import { startDemo } from "./demo/demo.ts";
import { launchBrowser } from "./provision/browser.ts";
import { ACCESS_SCENES } from "./screenshots/access.ts";
import { COMPARISON_SCENES } from "./screenshots/comparisons.ts";
import { FILE_SCENES } from "./screenshots/files.ts";
import { HISTORY_SCENES } from "./screenshots/history.ts";
import { HELP_DESK_SCENES } from "./screenshots/help_desk.ts";
import { LIST_SCENES } from "./screenshots/lists.ts";
import { MIRROR_SCENES } from "./screenshots/mirror.ts";
import { NOTICE_SCENES } from "./screenshots/notices.ts";
import type { Scene } from "./screenshots/scene.ts";
import { SIGN_IN_SCENES, TWO_FACTOR_USER } from "./screenshots/sign_in.ts";
import { USER_SCENES } from "./screenshots/user.ts";

const SCENES = [
  SIGN_IN_SCENES,
  LIST_SCENES,
  ACCESS_SCENES,
  COMPARISON_SCENES,
  USER_SCENES,
  NOTICE_SCENES,
  HELP_DESK_SCENES,
  FILE_SCENES,
  HISTORY_SCENES,
  MIRROR_SCENES,
].flat();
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

// Nothing syncs between scenes, so on a slow machine the mirror would turn stale during the run.
const env = { STALE_AFTER_SECONDS: "86400", ...!flags.demo && { DEMO_URL: undefined } };
const demo = await startDemo(3499, env, () => {});
const { kratos, keto, works, roster } = demo;
kratos.put({ traits: { email: TWO_FACTOR_USER, name: "Two Factor" } }, {
  password: DEMO_PASSWORD,
  totpSecret: "JBSWY3DPEHPK3PXP",
});
const idOf = (email: string): string =>
  kratos.identities().find(({ traits }) => (traits as { email: string }).email === email)!.id;
const people = {
  admin: idOf(GLOBAL_ADMIN),
  tenantAdmin: idOf(TENANT_ADMIN),
  helpdesk: idOf(HELPDESK),
  viewer: idOf(VIEWER),
  member: idOf("gdhong@gaon.example"),
};

const browser = await launchBrowser();

async function shoot(
  { name, path, as, user, act }: Scene,
  look: string,
  index: number,
): Promise<void> {
  await using context = await browser.newContext({ baseURL: roster.url, ...LOOKS[look] });
  if (as !== "nobody") {
    const value = kratos.sessionFor(people[as ?? "admin"]);
    await context.addCookies([{ name: "ory_kratos_session", value, url: roster.url }]);
  }
  const page = await context.newPage();
  const id = user?.(demo) ?? people.member;
  await page.goto(path.replace(":id", id));
  await page.waitForSelector("html[data-ready], .bare-page");
  await act?.(page, { demo, id, index });

  await page.screenshot({ path: join(flags.out, `${name}.${look}.png`), animations: "disabled" });
}

try {
  await roster.services.mirror.syncer.run();
  for (const scene of SCENES) {
    await scene.arrange?.(demo);
    if (scene.name.includes(flags._[0] ?? "")) {
      await Promise.all(Object.keys(LOOKS).map((look, index) => shoot(scene, look, index)));
      console.log(scene.name);
    }
    for (const server of [kratos, keto, works]) server.fault(null);
  }
  console.log(`Written to ${flags.out}`);
} finally {
  await browser.close();
  await demo.stop();
}
