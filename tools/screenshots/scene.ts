import type { Page } from "playwright-core";
import type { Demo } from "@/tools/demo/demo.ts";

/** One screenshot. A scene's looks (language, theme, width) run concurrently on the same servers. */
export interface Take {
  demo: Demo;
  /** The user that `:id` stands for. */
  id: string;
  /** Which of the looks this is, from 0. */
  index: number;
}

export interface Scene {
  name: string;
  /** `:id` stands for a user's id. */
  path: string;
  /** A global admin unless said otherwise. */
  as?: "nobody" | "tenantAdmin" | "helpdesk" | "viewer" | "member";
  /** Gives the id for `:id`, once for each look. By default it is an ordinary member's. */
  user?(demo: Demo): string;
  /** Changes the servers. Faults end with the scene; other changes last for the scenes that follow. */
  arrange?(demo: Demo): unknown;
  act?(page: Page, take: Take): Promise<unknown>;
}

/** Presses the main button of the open dialog. */
export function confirmDialog(page: Page): Promise<void> {
  return page.click("dialog[open] :is(.button-primary, .button-danger)");
}
