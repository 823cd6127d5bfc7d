import type { Page } from "playwright-core";
import type { Demo } from "@/tools/demo/demo.ts";
import { MADE_UP_TOTP_SECRET } from "@/tools/people/sign_in.ts";
import { now } from "@/tools/stand_ins/kratos/time.ts";
import { confirmDialog, type Scene } from "./scene.ts";
import { addUser, loaded } from "./user.ts";

const path = "/admin/users/:id";
const HOUR = 3600;

/** A user with every kind of credential, an unverified address, mail, sessions and a role. */
function addTroubledUser(demo: Demo): string {
  const { kratos, keto, tenants } = demo;
  const key = (display_name: string, is_passwordless: boolean) => ({
    identifiers: [],
    config: { credentials: [{ display_name, is_passwordless, added_at: now(-900 * HOUR) }] },
  });
  const { id, traits } = kratos.put({
    ...kratos.get(addUser(demo)),
    verifiable_addresses: [],
    credentials: {
      oidc: { identifiers: [`google:${crypto.randomUUID().slice(0, 8)}`] },
      passkey: key("iPhone", true),
      webauthn: key("YubiKey 5", false),
    },
  }, { password: "unused", totpSecret: MADE_UP_TOTP_SECRET });
  keto.grantTenant(id, tenants[1]!.id, "helpdesk");

  const recipient = (traits as { email: string }).email;
  [["abandoned", 5] as const, ["queued", 2] as const, ["sent", 1] as const]
    .forEach(([status, send_count], at) => {
      const created_at = now(-(1 + 30 * at) * HOUR);
      kratos.addMessage({ recipient, code: "000000", status, send_count, created_at });
    });
  for (const hours of [200, 90, 3]) {
    kratos.addSession(id, {
      methods: ["password", "totp"],
      authenticatedAt: now(-hours * HOUR),
      expiresAt: now((24 - hours) * HOUR),
      userAgent: "Mozilla/5.0 (iPhone) Safari/604.1",
      location: "Seoul, KR",
    });
  }
  return id;
}

const press = (name: RegExp) => async (page: Page): Promise<void> => {
  await loaded(page);
  await page.getByRole("button", { name }).first().click();
};

async function saveTraits(page: Page, traits: object, outcome: string): Promise<void> {
  await page.fill("#raw-traits", JSON.stringify(traits, null, 2));
  await page.click(".form-actions [type=submit]");
  await page.waitForSelector(outcome);
}

export const HELP_DESK_SCENES: readonly Scene[] = [
  { name: "help-desk", path, user: addTroubledUser, act: loaded },
  {
    name: "help-desk-sessions",
    path,
    user: addTroubledUser,
    act: (page) => page.getByText(/Past sessions|지난 세션/).click(),
  },
  { name: "help-desk-remove", path, user: addTroubledUser, act: press(/^(Remove|해제):/) },
  { name: "help-desk-verify", path, user: addTroubledUser, act: press(/Mark verified|인증 처리/) },
  {
    name: "help-desk-last-login",
    path,
    user: (demo) => addUser(demo, { credentials: { oidc: { identifiers: ["github:77001"] } } }),
    act: press(/Unlink|연결 해제/),
  },
  {
    name: "help-desk-password",
    path,
    async act(page): Promise<void> {
      await press(/Set password|비밀번호 설정/)(page);
      await page.fill("#new-password", "gdhong@gaon.example");
      await confirmDialog(page);
      await page.waitForSelector("#new-password[aria-invalid]");
    },
  },
  {
    name: "help-desk-recovery-off",
    path,
    arrange: ({ kratos }) => kratos.configure({ recoveryEnabled: false }),
    async act(page): Promise<void> {
      await press(/Recovery code|복구 코드/)(page);
      await page.waitForSelector("dialog[open] .notice");
    },
  },
  {
    name: "help-desk-part-failed",
    path,
    user: addUser,
    arrange({ kratos }): void {
      kratos.configure({ recoveryEnabled: true });
      kratos.fault(({ route }) => route.includes("courier") ? 500 : null);
    },
    act: loaded,
  },
  {
    name: "help-desk-raw-card",
    path,
    act: (page) => page.getByText(/Public metadata|공개 메타데이터/).click(),
  },
  { name: "help-desk-raw", path: `${path}/raw` },
  {
    name: "help-desk-raw-errors",
    path: `${path}/raw`,
    act: (page) => saveTraits(page, { nickname: "길동", phone: "call me" }, "[aria-invalid]"),
  },
  {
    name: "help-desk-raw-identifiers",
    path: `${path}/raw`,
    act: (page) => saveTraits(page, { email: "gildong@gaon.example" }, ".form-outcome .notice"),
  },
];
