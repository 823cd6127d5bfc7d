import { sameSitePath } from "@/lib/access/sign_in/return_to.ts";
import type { Instance } from "@/tools/stack/instance.ts";
import type { KratosStandIn } from "@/tools/stand_ins/kratos/kratos.ts";

/** The server behind the demo strip's buttons. It exists only in the demo, never in the app. */
export function serveControls(
  kratos: KratosStandIn,
  roster: () => Instance,
): Deno.HttpServer<Deno.NetAddr> {
  const sync = async (): Promise<void> => {
    const { syncer } = roster().services.mirror;
    // The first call may only join a sync that began before the button was pressed.
    if (syncer.isRunning) await syncer.run();
    await syncer.run();
  };
  const actions: Record<string, () => Promise<void>> = {
    "/stale": () => roster().services.mirror.control.doubt("missed_write"),
    "/fail"(): Promise<void> {
      // Only scans fail, so that the rest of the demo keeps working.
      kratos.fault(({ route, url: { searchParams } }) => {
        const isScan = searchParams.get("page_size") === "500" && !searchParams.has("ids");
        return route === "GET /admin/identities" && isScan ? 500 : null;
      });
      return sync();
    },
    "/heal"(): Promise<void> {
      kratos.fault(null);
      return sync();
    },
  };

  return Deno.serve({ hostname: "127.0.0.1", port: 0, onListen(): void {} }, async (request) => {
    const action = actions[new URL(request.url).pathname];
    if (request.method !== "POST" || !action) return new Response("Not found", { status: 404 });
    const wanted = new URLSearchParams(await request.text()).get("return_to");
    await action();
    const { url } = roster();
    return Response.redirect(url + sameSitePath(wanted, url), 303);
  });
}
