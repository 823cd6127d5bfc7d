import { expect } from "@std/expect";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import postgres from "postgres";
import { type PrivatePostgres, startPostgres } from "@/tools/provision/postgres.ts";

describe("a private PostgreSQL", () => {
  let server: PrivatePostgres;
  let sql: postgres.Sql;
  beforeAll(async () => {
    server = await startPostgres();
    sql = postgres(server.url, { max: 5 });
    await sql`create table notes (id int primary key)`;
  });
  afterAll(async () => {
    await sql.end();
    await server.stop();
  });

  it("gives each of many concurrent queries its own answer", async () => {
    const numbers = [...Array(200).keys()];
    const replies = await Promise.all(numbers.map((n) => sql`select ${n}::int as n`));
    expect(replies.map(([row]) => row?.n)).toEqual(numbers);
  });

  it("keeps a failing query from disturbing the others", async () => {
    const divisors = [...Array(30).keys()].map((n) => n % 3);
    const replies = await Promise.all(
      divisors.map((n) => sql`select 2 / ${n}::int as n`.then(([row]) => row?.n, (e) => e.code)),
    );
    expect(replies).toEqual(divisors.map((n) => n === 0 ? "22012" : 2 / n));
  });

  it("keeps other connections out of a transaction", async () => {
    const undone = sql.begin(async (tx) => {
      await tx`insert into notes values (1)`;
      await tx`insert into notes values (1)`;
    }).catch((error) => error.code);
    await sql`insert into notes values (2)`;
    expect(await undone).toBe("23505");
    expect((await sql`select id from notes`).map((row) => row.id)).toEqual([2]);
  });

  it("rolls back for a client that leaves in mid-transaction", async () => {
    const leaver = postgres(server.url, { max: 1 });
    await leaver.unsafe("begin; insert into notes values (3)");
    await leaver.end({ timeout: 0 });
    expect(await sql`select id from notes where id = 3`).toHaveLength(0);
  });
});
