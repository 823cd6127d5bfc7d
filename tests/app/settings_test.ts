import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { loadSettings } from "@/lib/app/settings/settings.ts";
import { parseRedisUrl } from "@/lib/mirror/redis/address.ts";

const ID = "0b1e4f0a-52c1-4c0e-9d53-6f1a2b3c4d5e";
const MINIMAL = {
  KRATOS_ADMIN_URL: "http://127.0.0.1:4434",
  KRATOS_PUBLIC_URL: "http://127.0.0.1:4433",
  REDIS_URL: "redis://127.0.0.1:6379",
  ADMIN_IDS: ID,
};

function withConfig(contents) {
  const path = Deno.makeTempFileSync();
  try {
    Deno.writeFileSync(
      path,
      typeof contents === "string" ? new TextEncoder().encode(contents) : contents,
    );
    return loadSettings({ ...MINIMAL, ROSTER_CONFIG: path });
  } finally {
    Deno.removeSync(path);
  }
}

describe("settings", () => {
  it("have the contract's defaults", () => {
    expect(loadSettings({ ...MINIMAL, PORT: "" })).toMatchObject({
      syncIntervalMs: 300_000,
      staleAfterMs: 900_000,
      host: "127.0.0.1",
      port: 8000,
      redis: { prefix: "{roster}:" },
      config: { phoneRegion: "KR" },
      warnings: [],
    });
  });

  it("name every required one that is missing", () => {
    expect(() => loadSettings({})).toThrow(
      /KRATOS_ADMIN_URL is required[^]*KRATOS_PUBLIC_URL[^]*REDIS_URL/,
    );
  });

  it("take a PostgreSQL URL with a list of hosts", () => {
    const DATABASE_URL = "postgres://app:a,b@one.example:5432,two.example:5432/app?sslmode=require";
    expect(loadSettings({ ...MINIMAL, DATABASE_URL }).databaseUrl).toBe(DATABASE_URL);
  });

  const bad = {
    KRATOS_ADMIN_URL: "kratos:4434",
    REDIS_URL: "http://127.0.0.1",
    ADMIN_IDS: "me",
    PORT: "80a",
    SYNC_INTERVAL_SECONDS: "0",
    DATABASE_URL: "mysql://127.0.0.1/app",
    KETO_WRITE_URL: "http://127.0.0.1:4467",
    ROSTER_CONFIG: "/no/such/file.json",
    REDIS_CA_FILE: "/no/such/file.pem",
  };
  for (const [name, value] of Object.entries(bad)) {
    it(`refuse ${name}=${value} by name`, () => {
      expect(() => loadSettings({ ...MINIMAL, [name]: value })).toThrow(name);
    });
  }

  it("refuse to start with neither Keto nor ADMIN_IDS", () => {
    expect(() => loadSettings({ ...MINIMAL, ADMIN_IDS: "" })).toThrow("KETO_READ_URL or ADMIN_IDS");
  });

  it("refuse a cluster whose prefix has no hash tag", () => {
    const env = {
      ...MINIMAL,
      REDIS_URL: "redis+cluster://127.0.0.1:7000",
      REDIS_PREFIX: "roster:",
    };
    expect(() => loadSettings(env)).toThrow("hash tag");
  });
});

describe("the config file", () => {
  it("is refused with the path of the value at fault", () => {
    expect(() => withConfig('{"fields": {"email": "traits.email"}}')).toThrow(
      /fields\.email must be a JSON pointer/,
    );
    expect(() => withConfig('{"fields": {"name": "/credentials/password"}}')).toThrow(
      /fields\.name/,
    );
    expect(() => withConfig('{"phoneRegoin": "US"}')).toThrow(/phoneRegoin/);
    expect(() => withConfig("{")).toThrow(/ROSTER_CONFIG must name a JSON file/);
  });

  it("may be saved with a byte-order mark or as UTF-16", () => {
    const text = '\ufeff{"phoneRegion": "US"}';
    const utf16 = new Uint8Array(Uint16Array.from(text, (unit) => unit.charCodeAt(0)).buffer);
    expect([text, utf16].map((saved) => withConfig(saved).config.phoneRegion)).toEqual([
      "US",
      "US",
    ]);
  });

  it("may keep the tenant in a trait, with a warning", () => {
    const { warnings } = withConfig('{"fields": {"primaryTenant": "/traits/tenant"}}');
    expect(warnings).toEqual([expect.stringContaining("Users can edit their own traits")]);
  });
});

describe("REDIS_URL", () => {
  it("carries credentials, TLS and a database", () => {
    expect(parseRedisUrl("rediss://me:p%40ss:word@[::1]:6380/2")).toMatchObject({
      mode: "standalone",
      tls: true,
      endpoints: [{ host: "::1", port: 6380 }],
      username: "me",
      password: "p@ss:word",
      database: 2,
    });
  });

  it("names sentinels and their master", () => {
    expect(parseRedisUrl("redis+sentinel://a,b:5000/main/1?sentinelPassword=x")).toMatchObject({
      endpoints: [{ host: "a", port: 26379 }, { host: "b", port: 5000 }],
      master: "main",
      database: 1,
      sentinelPassword: "x",
    });
    expect(() => parseRedisUrl("redis+sentinel://a")).toThrow("master");
  });
});
