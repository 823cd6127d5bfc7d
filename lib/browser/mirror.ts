import { signal } from "@preact/signals";
import type { MirrorReport } from "@/lib/mirror/report.ts";
import { plainApi } from "./request.ts";

const POLL_MS = { syncing: 1000, notReady: 3000, ready: 10_000 };

/** The newest report that this page has seen. Null on the server, where it is never written. */
export const mirrorReport = signal<MirrorReport | null>(null);

/** True from a press of "Sync now" until the first report after it. */
export const syncRequested = signal(false);

const readyListeners = new Set<() => void>();
let timer: ReturnType<typeof setTimeout> | undefined;
let watching = false;

/** Calls `listener` whenever the mirror turns ready again. Returns an unsubscribe function. */
export function onMirrorReady(listener: () => void): () => void {
  readyListeners.add(listener);
  return () => readyListeners.delete(listener);
}

/** Takes the mirror's status from any reply that carries it. */
export function acceptReport({ mirrorStatus, mirror }: MirrorReport): void {
  const before = mirrorReport.peek()?.mirrorStatus ?? mirrorStatus;
  mirrorReport.value = { mirrorStatus, mirror };
  if (before === mirrorStatus) return;
  schedule();
  if (mirrorStatus === "ready") readyListeners.forEach((listener) => listener());
}

function schedule(): void {
  clearTimeout(timer);
  if (!watching) return;
  const report = mirrorReport.peek();
  const idleMs = report?.mirrorStatus === "ready" ? POLL_MS.ready : POLL_MS.notReady;
  timer = setTimeout(poll, report?.mirror.progress ? POLL_MS.syncing : idleMs);
}

async function poll(): Promise<void> {
  if (document.hidden) return;
  // A failed poll says nothing about the mirror, so the last report stands.
  await plainApi<MirrorReport>("/v1/admin/mirror").then(acceptReport, () => {});
  schedule();
}

/** Keeps `mirrorReport` current while the tab is visible. Returns a function that stops polling. */
export function watchMirror(rendered: MirrorReport): () => void {
  if (!mirrorReport.peek()) acceptReport(rendered);
  watching = true;
  schedule();
  document.addEventListener("visibilitychange", poll);
  return () => {
    watching = false;
    clearTimeout(timer);
    document.removeEventListener("visibilitychange", poll);
  };
}

/** @throws what `send` throws, if the sync cannot start. */
export async function requestSync(): Promise<void> {
  syncRequested.value = true;
  try {
    await plainApi("/v1/admin/mirror/sync", { method: "POST" });
    // The reply comes before the sync has reported any progress.
    await new Promise((resolve) => setTimeout(resolve, POLL_MS.syncing / 2));
    await poll();
  } finally {
    syncRequested.value = false;
  }
}
