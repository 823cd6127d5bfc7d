// The process behind `startPostgres`. PGlite blocks its thread while it works, so it gets its own.
// PGlite's own socket server interleaves the messages of concurrent queries, which can hang a pool.
import { Buffer } from "node:buffer";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { PGlite } from "@electric-sql/pglite";

const SSL_REQUEST = 80877103;
const CANCEL_REQUEST = 80877102;
const SYNC = Buffer.from("S\0\0\0\x04");

const db = await PGlite.create();
let lastTurn = Promise.resolve();

/** Waits until PGlite's only session is free, and returns the function that releases it. */
async function takeTurn(): Promise<() => void> {
  const previous = lastTurn;
  const { promise, resolve } = Promise.withResolvers<void>();
  lastTurn = promise;
  await previous;
  return resolve;
}

/** Whole protocol messages. Those of start-up have no type byte, and so begin with a zero. */
async function* messagesOf(socket: Socket): AsyncGenerator<Buffer> {
  let pending = Buffer.alloc(0);
  for await (const chunk of socket) {
    pending = Buffer.concat([pending, chunk]);
    while (pending.length >= 5) {
      const size = pending[0] === 0 ? pending.readInt32BE(0) : 1 + pending.readInt32BE(1);
      if (pending.length < size) break;
      yield pending.subarray(0, size);
      pending = pending.subarray(size);
    }
  }
}

/** A connection keeps the session until its query, or its transaction, is over. */
async function serve(socket: Socket): Promise<void> {
  let endTurn: (() => void) | undefined;
  try {
    for await (const message of messagesOf(socket)) {
      const type = message.toString("latin1", 0, 1);
      const request = type === "\0" && message.readInt32BE(4);
      if (type === "X" || request === CANCEL_REQUEST) return;
      if (request === SSL_REQUEST) {
        socket.write("N");
        continue;
      }
      endTurn ??= await takeTurn();
      socket.write(Buffer.from(await db.execProtocolRaw(message)));
      if ("\0QS".includes(type) && !db.isInTransaction()) {
        endTurn();
        endTurn = undefined;
      }
    }
  } finally {
    if (endTurn) await db.execProtocolRaw(SYNC).then(() => db.exec("ROLLBACK")).finally(endTurn);
  }
}

const server = createServer({ noDelay: true }, (socket) => serve(socket).catch(console.error));
server.listen(0, "127.0.0.1", () => {
  console.log(`Listening on 127.0.0.1:${(server.address() as AddressInfo).port}`);
});
