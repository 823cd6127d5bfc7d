import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { parsePostgresUrl } from "@/lib/base/postgres_url.ts";

const ADDRESS = "postgres://app:p%3Fw@one.example:5432,two.example/app";

describe("a PostgreSQL URL", () => {
  for (
    const [given, passed, files] of [
      ["sslmode=verify-full&sslrootcert=ca.pem", "sslmode=verify-full&sslrootcert=ca.pem", [
        "ca.pem",
      ]],
      ["sslcert=me.pem&sslkey=me.key", "sslcert=me.pem&sslkey=me.key", ["me.pem", "me.key"]],
      ["sslcert=ca.pem&sslaccept=strict", "sslrootcert=ca.pem&sslmode=verify-full", ["ca.pem"]],
      ["sslrootcert=system", "sslrootcert=system", []],
      ["sslmode=no-verify&supa=base-pooler.x&max_conns=20", "sslmode=require", []],
      ["sslmode=require&pool_max_conns=9&gssencmode=disable&workaround=x", "sslmode=require", []],
      ["gssencmode=require", "gssencmode=require", []],
      [
        "options=-c%20work_mem%3D8MB&sslcrl=revoked.pem",
        "options=-c+work_mem%3D8MB&sslcrl=revoked.pem",
        [],
      ],
    ]
  ) {
    it(`with ${given} reaches the driver with ${passed}`, () => {
      expect(parsePostgresUrl(`${ADDRESS}?${given}`))
        .toEqual({ url: `${ADDRESS}?${passed}`, schema: null, files });
    });
  }

  it("from Prisma gives its schema, and loses its pool options", () => {
    expect(parsePostgresUrl(`${ADDRESS}?schema=app&pgbouncer=true&connection_limit=1`))
      .toEqual({ url: ADDRESS, schema: "app", files: [] });
  });

  it("from JDBC gives its schema", () => {
    expect(parsePostgresUrl(`${ADDRESS}?currentSchema=app`))
      .toEqual({ url: ADDRESS, schema: "app", files: [] });
  });
});
