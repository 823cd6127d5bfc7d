import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { join } from "node:path";
import { filesUnder, ROOT } from "@/cli/launcher/paths.ts";
import { openPage, seriousViolations } from "@/tests/support/browser.ts";
import { selfSignedCertificate } from "@/tests/support/certificate.ts";
import { startWorld } from "@/tests/support/world.ts";
import { launchBrowser } from "@/tools/provision/browser.ts";
import { runProgram } from "@/tools/provision/programs.ts";
import { freePort } from "@/tools/provision/redis.ts";
import { spawnTask } from "../support/tasks.ts";

/** Unpacks the archive in a new folder, as `roster/`. */
async function unpack(cleanUp: AsyncDisposableStack) {
  const folder = await Deno.makeTempDir();
  cleanUp.defer(() => Deno.remove(folder, { recursive: true }));
  const archive = join(folder, "roster.tar.gz");
  expect((await spawnTask(ROOT, ["package", archive]).ended()).code).toBe(0);
  await runProgram("tar", ["-xzf", archive], folder);
  return folder;
}

describe("Roster, packaged and unpacked elsewhere", () => {
  it("serves a working list with the permissions of `start`, and stops in order", async () => {
    await using cleanUp = new AsyncDisposableStack();
    const folder = await unpack(cleanUp);
    const world = cleanUp.use(await startWorld({ users: 80 }));
    const port = freePort();
    const { certificate } = await selfSignedCertificate(folder);
    const server = spawnTask(join(folder, "roster"), ["start"], {
      ...world.env,
      PORT: `${port}`,
      LEGACY_DATABASE_URL: `postgres://app@127.0.0.1:${freePort()}/app?sslrootcert=${certificate}`,
    });
    cleanUp.defer(() => server.stop().then(() => {}));
    await server.printed(/is listening/);

    // Roster only gets as far as connecting if it may read the certificate.
    const headers = { "x-session-token": world.admin.token };
    const drift = await fetch(`http://127.0.0.1:${port}/v1/admin/drift`, { headers });
    expect(await drift.text()).toContain("ECONNREFUSED");

    const browser = cleanUp.use(await launchBrowser());
    const url = `http://127.0.0.1:${port}/admin/users`;
    const { page, errors } = await openPage(browser, url, { token: world.admin.token });
    expect(await seriousViolations(page)).toEqual([]);
    await page.getByRole("searchbox").fill(world.admin.email);
    await page.waitForFunction(() => document.querySelectorAll("[data-user-id]").length === 1);
    expect(await page.locator("[data-user-id]").getAttribute("data-user-id")).toBe(world.admin.id);
    expect(errors).toEqual([]);

    await browser.close();
    expect((await server.stop()).code).toBe(0);
  });

  it("keeps its scripts' URLs from build to build, until a source changes", async () => {
    await using cleanUp = new AsyncDisposableStack();
    const root = join(await unpack(cleanUp), "roster");
    async function builtScripts() {
      expect((await spawnTask(root, ["build"]).ended()).code).toBe(0);
      return filesUnder(join(root, "_fresh/static/_fresh/js"));
    }

    const first = await builtScripts();
    expect(await builtScripts()).toEqual(first);
    await Deno.writeTextFile(join(root, "static/robots.txt"), "");
    expect(await builtScripts()).not.toContain(first[0]);
  });
});
