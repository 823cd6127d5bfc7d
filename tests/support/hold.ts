import type { Arrival } from "@/tools/stand_ins/traffic.ts";

interface Faultable {
  fault(rule: (request: Arrival<string>) => Promise<void>): void;
}

export function isScanPage({ route, url }: Arrival<string>) {
  return route === "GET /admin/identities" && url.searchParams.has("page_size") &&
    !url.searchParams.has("ids");
}

/** Holds the first matching request to a stand-in until it is released. */
export function holdRequest(standIn: Faultable, matches: (request: Arrival<string>) => boolean) {
  const [reached, released] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
  let held = false;
  standIn.fault(async (request) => {
    if (held || !matches(request)) return;
    held = true;
    reached.resolve();
    await released.promise;
  });
  return { reached: reached.promise, release: released.resolve };
}
