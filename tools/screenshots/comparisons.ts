import type { Page } from "playwright-core";
import { confirmDialog, type Scene, type Take } from "./scene.ts";

const WORKS = "/admin/works";

const compared = (page: Page): Promise<unknown> => page.waitForSelector(".compare-table");

/** Each look takes rows of its own, so that each has something to apply. */
async function review(page: Page, { index }: Take): Promise<void> {
  const rows = page.locator(".compare-table tbody [type=checkbox]");
  for (const row of [0, 1, 2]) await rows.nth(index * 3 + row).check();
  await page.click("#review");
}

export const COMPARISON_SCENES: readonly Scene[] = [
  { name: "drift", path: "/admin/drift", act: compared },
  {
    name: "works-plan",
    path: WORKS,
    // The scenes that follow list WORKS more often than its quota allows in a minute.
    arrange: ({ works }) => works.gate.options.quota = { requests: 10_000, windowSeconds: 60 },
    act: compared,
  },
  { name: "works-confirmation", path: WORKS, act: review },
  {
    name: "works-outcome",
    path: WORKS,
    async act(page, take): Promise<void> {
      await review(page, take);
      await confirmDialog(page);
      await page.getByRole("dialog", { name: /Finished|마쳤습니다/ }).waitFor();
    },
  },
  {
    name: "works-large-share",
    path: WORKS,
    arrange({ works }): void {
      for (let n = 0; n < 500; n++) {
        works.directory.put({
          email: `left${n}@gaon.example`,
          userExternalKey: crypto.randomUUID(),
        });
      }
    },
    async act(page): Promise<void> {
      await page.check(".compare-table thead [type=checkbox]");
      await page.click("#review");
      await confirmDialog(page);
      await page.waitForSelector("#confirm-suspensions");
    },
  },
  {
    name: "works-error",
    path: WORKS,
    arrange: ({ works }) => works.fault(({ url }) => url.searchParams.has("cursor") ? 500 : null),
    act: (page) => page.waitForSelector(".cause"),
  },
];
