import { expect } from "@std/expect";
import { describe, it } from "@std/testing/bdd";
import { pace, withPriority } from "@/lib/base/pace.ts";

/** Works until `pace` asks for a pause, and takes it. */
async function oneSlice() {
  let pause;
  while (!(pause = pace()));
  await pause;
}

describe("paced work", () => {
  it("lets the event loop read its sockets after each slice", async () => {
    using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
    using client = await Deno.connect(listener.addr);
    using server = await listener.accept();
    for (let round = 0; round < 5; round++) {
      let isRead = false;
      const reading = server.read(new Uint8Array(1)).then(() => isRead = true);
      await oneSlice();
      await client.write(new Uint8Array(1));
      let slices = 0;
      for (; !isRead; slices++) await oneSlice();
      await reading;
      expect(slices).toBeLessThan(10);
    }
  });

  it("goes on while an urgent request never ends", async () => {
    const request = Promise.withResolvers();
    const reply = withPriority(() => request.promise);
    for (let slices = 0; slices < 3; slices++) await oneSlice();
    request.resolve("done");
    expect(await reply).toBe("done");
  });
});
