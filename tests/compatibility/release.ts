/**
 * The files in format_1/ were written by the first release, e0db8a3, and must never be made again.
 * A later format gets a folder of its own.
 */
export function fixture(name: string): Uint8Array<ArrayBuffer> {
  return Deno.readFileSync(new URL(`./format_1/${name}`, import.meta.url));
}

export function fixtureText(name: string): string {
  return new TextDecoder().decode(fixture(name));
}

export function fixtureJson(name: string) {
  return JSON.parse(fixtureText(name));
}
