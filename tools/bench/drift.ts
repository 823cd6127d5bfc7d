/** Time and peak memory of `deno task drift`. */
import { join } from "node:path";
import { denoArgs } from "@/cli/launcher/framework.ts";
import { ROOT } from "@/cli/launcher/paths.ts";
import schema from "@/deploy/kratos/identity.schema.json" with { type: "json" };
import { scramble } from "@/tools/people/random.ts";
import { markdownTable } from "./markdown.ts";

/** Ids rise with the index, so that Kratos's pages can be made on demand. */
function person(index: number): { id: string; email: string; name: string; login: string } {
  const hex = (value: number): string => value.toString(16).padStart(8, "0");
  return {
    id: `${hex(index)}-0000-4000-8000-0000${hex(scramble(index))}`,
    email: `user${scramble(index)}@gaon.example`,
    name: String.fromCharCode(...[1, 2, 3].map((n) => 0xac00 + scramble(3 * index + n) % 11_172)),
    login: `login${index}`,
  };
}

/** Only Kratos's lists, with nothing stored: the stand-in would hold a million identities in memory. */
function serveIdentities(count: number): Deno.HttpServer<Deno.NetAddr> {
  return Deno.serve({ hostname: "127.0.0.1", port: 0, onListen(): void {} }, ({ url }) => {
    const { pathname, searchParams: query } = new URL(url);
    if (pathname === "/schemas") return Response.json([{ id: "default", schema }]);
    const start = query.has("page_token") ? parseInt(query.get("page_token")!, 16) + 1 : 0;
    const end = Math.min(count, start + Number(query.get("page_size")));
    const identities = Array.from({ length: end - start }, (_, at) => {
      const { id, email, name, login } = person(start + at);
      const [created_at, traits] = ["2026-01-01T00:00:00Z", { email, name, login_id: login }];
      return {
        id,
        schema_id: "default",
        state: "active",
        traits,
        created_at,
        updated_at: created_at,
      };
    });
    const link = `<>; rel="first"${end < count ? ',<>; rel="next"' : ""}`;
    return Response.json(identities, { headers: { link, "x-total-count": String(count) } });
  });
}

/** Out of id order. One row in ten matches only by email, and one in a hundred differs. */
function writeDumps(folder: string, count: number): string[] {
  const paths = [join(folder, "users.csv"), join(folder, "login_ids.csv")];
  let [users, logins] = ["id,email,name,status,deleted_at\n", "user_id,login_id\n"];
  for (let row = 0; row < count; row++) {
    const index = row * 1_000_000_007 % count;
    const { id, email, name, login } = person(index);
    const key = index % 10 === 1 ? index : id;
    users += `${key},${email},${name},${index % 100 === 0 ? "suspended" : "active"},\n`;
    logins += `${key},${login}\n`;
    if (users.length < 1e6 && row < count - 1) continue;
    Deno.writeTextFileSync(paths[0]!, users, { append: true });
    Deno.writeTextFileSync(paths[1]!, logins, { append: true });
    users = logins = "";
  }
  return paths;
}

async function measure(count: number): Promise<number[]> {
  const folder = await Deno.makeTempDir({ prefix: "roster-bench-" });
  await using kratos = serveIdentities(count);
  try {
    const url = `http://127.0.0.1:${kratos.addr.port}`;
    const script = ["--preload", join(ROOT, "tools/bench/drift_peak.ts"), "cli/drift.ts"];
    const command = new Deno.Command(Deno.execPath(), {
      args: ["run", "-A", ...denoArgs(), ...script, "--format=json", ...writeDumps(folder, count)],
      cwd: ROOT,
      // The task never uses Redis; the setting is merely required.
      env: {
        KRATOS_ADMIN_URL: url,
        KRATOS_PUBLIC_URL: url,
        REDIS_URL: `redis://127.0.0.1:${kratos.addr.port}`,
        ADMIN_IDS: person(0).id,
        ...{ DATABASE_URL: "", TENANTS_FILE: "", ROSTER_CONFIG: "" },
      },
    });
    const began = performance.now();
    const { code, stdout, stderr } = await command.output();
    const seconds = (performance.now() - began) / 1000;
    const log = new TextDecoder().decode(stderr);
    if (code !== 1) throw new Error(`The task exited with ${code}:\n${log}`);
    const { same, different } = JSON.parse(new TextDecoder().decode(stdout)).counts;
    if (different !== Math.ceil(count / 100) || same + different !== count) {
      throw new Error(`The task found ${same} same and ${different} different rows in ${count}`);
    }
    const megabytes = Math.round(Number(/peak (\d+) kB/.exec(log)![1]) / 1024);
    return [count, different, seconds, megabytes];
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

/** Prints a Markdown table, for CSV dumps of 100,000 and a million users and as many login IDs. */
export async function benchDrift(): Promise<void> {
  const rows = [await measure(100_000), await measure(1_000_000)];
  console.log(markdownTable(["Legacy rows", "Differing", "Seconds", "Peak RSS MB"], rows));
}
