import { expect } from "@std/expect";
import { afterEach, beforeEach, describe, it } from "@std/testing/bdd";
import { join } from "node:path";
import { denoArgs } from "@/cli/launcher/framework.ts";
import { publish } from "@/tools/provision/debian.ts";

/** Stand-ins for apt and dpkg, which note their calls and deliver a server that prints its name. */
const APT = `#!/bin/sh
echo "$4" >> "$ROSTER_CACHE_DIR/calls"
[ -z "$APT_FAULT" ] || { echo "$APT_FAULT" >&2; exit 100; }
: > "\${2%/*}/archives/redis.deb"
`;
const DPKG = `#!/bin/sh
PATH=/usr/bin:/bin
mkdir -p tree/usr/bin
printf '#!/bin/sh\\necho unpacked' > tree/usr/bin/redis-server
chmod +x tree/usr/bin/redis-server
`;
const SCRIPT = `
  import { runProgram } from "${import.meta.resolve("@/tools/provision/programs.ts")}";
  import { redisBinary } from "${import.meta.resolve("@/tools/provision/redis.ts")}";
  console.log(await redisBinary().then((path) => runProgram(path, []), (error) => error.message));`;

describe("a machine without Redis", () => {
  let folder: string;
  beforeEach(async () => {
    folder = await Deno.makeTempDir();
  });
  afterEach(() => Deno.remove(folder, { recursive: true }));

  async function withApt() {
    await publish(join(folder, "apt-get"), APT);
    await publish(join(folder, "dpkg-deb"), DPKG);
  }

  async function provision(env = {}) {
    const { stdout } = await new Deno.Command(Deno.execPath(), {
      args: ["eval", ...denoArgs(), SCRIPT],
      env: { PATH: folder, ROSTER_CACHE_DIR: folder, ...env },
    }).output();
    return new TextDecoder().decode(stdout).trim();
  }

  it("downloads it once, however many processes ask at the same time", async () => {
    await withApt();
    expect(await Promise.all([provision(), provision(), provision()]))
      .toEqual(["unpacked", "unpacked", "unpacked"]);
    expect(await Deno.readTextFile(join(folder, "calls"))).toBe("update\ninstall\n");
  });

  it("reports a failed download, and tries again the next time", async () => {
    await withApt();
    expect(await provision({ APT_FAULT: "No route to the mirror" })).toContain("No route");
    expect(await provision()).toBe("unpacked");
  });

  it("is told the line that installs it where there is no apt", async () => {
    await publish(join(folder, "dnf"), "");
    expect(await provision()).toBe(
      "Redis is not installed. Install it with: sudo dnf install redis",
    );
  });
});
