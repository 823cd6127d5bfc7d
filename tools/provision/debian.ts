import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { basename, join, resolve } from "node:path";
import { findOnPath, runProgram } from "./programs.ts";

export interface DebianTree {
  /** The folder that stands for `/`. */
  root: string;
  /** A path that runs the tree's program, such as `usr/bin/psql`, on the tree's libraries. */
  program(path: string): Promise<string>;
}

/** Whether this system can fetch Debian packages. */
export function hasApt(): boolean {
  return findOnPath("apt-get") !== undefined && findOnPath("dpkg-deb") !== undefined;
}

/** Where downloaded tools are kept: ROSTER_CACHE_DIR, else the user's cache folder. */
function cacheDir(): string {
  const userCache = Deno.env.get("XDG_CACHE_HOME") || join(homedir(), ".cache");
  return resolve(Deno.env.get("ROSTER_CACHE_DIR") || join(userCache, "roster"));
}

/**
 * Unpacks `packages`, and those of their dependencies that the system lacks, into the folder `name`
 * of `cache`, unless that was done before. Needs no root, installs nothing, and is safe to call
 * from several processes at once.
 * @throws with apt's own message if the download fails.
 */
export async function unpackDebian(
  name: string,
  packages: string[],
  cache: string = cacheDir(),
): Promise<DebianTree> {
  const root = join(cache, `${name}-${Deno.build.arch}`);
  if (!existsSync(root)) {
    await Deno.mkdir(cache, { recursive: true });
    using lock = await Deno.open(`${root}.lock`, { create: true, write: true });
    await lock.lock(true);
    if (!existsSync(root)) await fetchInto(root, packages);
  }
  return { root, program: (path) => wrap(root, path) };
}

/** The tree appears by one rename, so an interrupted download is never taken for a whole one. */
async function fetchInto(root: string, packages: string[]): Promise<void> {
  console.error(`Downloading ${packages.join(", ")} into ${root} (once).`);
  const work = `${root}.partial`;
  if (existsSync(work)) await Deno.remove(work, { recursive: true });
  for (const folder of ["lists/partial", "archives/partial", "tree"]) {
    await Deno.mkdir(join(work, folder), { recursive: true });
  }
  await Deno.writeTextFile(join(work, "apt.conf"), aptSettings(work));
  const apt = (...args: string[]): Promise<string> =>
    runProgram("apt-get", ["-c", join(work, "apt.conf"), "-qy", ...args]);
  await apt("update");
  await apt("install", "--download-only", "--reinstall", "--no-install-recommends", ...packages);
  for await (const { name } of Deno.readDir(join(work, "archives"))) {
    if (name.endsWith(".deb")) {
      await runProgram("dpkg-deb", ["-x", `archives/${name}`, "tree"], work);
    }
  }
  await Deno.rename(join(work, "tree"), root);
  await Deno.remove(work, { recursive: true });
}

/** Private lists, since the system's may be empty or old, and none of the system's hooks. */
function aptSettings(work: string): string {
  return `Dir::State::Lists "${work}/lists";
Dir::Cache "${work}";
Dir::Cache::Archives "${work}/archives";
Debug::NoLocking "true";
Acquire::Languages "none";
Acquire::Retries "3";
#clear APT::Update::Pre-Invoke;
#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
`;
}

async function wrap(root: string, path: string): Promise<string> {
  const wrapper = join(root, "wrappers", basename(path));
  if (existsSync(wrapper)) return wrapper;
  const lib = `lib/${Deno.build.arch}-linux-gnu`;
  // libpulse, which Chromium links, finds its other half by an absolute path.
  const libraries = [`usr/${lib}`, lib, `usr/${lib}/pulseaudio`].map((dir) => `$root/${dir}`);
  const script = `#!/bin/sh
root="\${0%/*}/.."
export LD_LIBRARY_PATH="${libraries.join(":")}"
exec "$root/${path}" "$@"
`;
  await publish(wrapper, script);
  return wrapper;
}

/** Writes an executable file that other processes see whole or not at all. */
export async function publish(path: string, text: string): Promise<void> {
  await Deno.mkdir(resolve(path, ".."), { recursive: true });
  const draft = `${path}.${crypto.randomUUID()}`;
  await Deno.writeTextFile(draft, text, { mode: 0o755 });
  await Deno.rename(draft, path);
}
