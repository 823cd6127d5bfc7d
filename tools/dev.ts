import { Builder } from "fresh/dev";
import { ROOT } from "@/cli/launcher/paths.ts";

await new Builder({ root: ROOT }).listen(() => import("@/main.ts"), {
  hostname: Deno.env.get("HOST") || "127.0.0.1",
  port: Number(Deno.env.get("PORT") || 8000),
});
