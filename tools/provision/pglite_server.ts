// The process behind `startPostgres`. PGlite blocks its thread while it works, so it gets its own.
import { PGlite } from "@electric-sql/pglite";
import { PGLiteSocketServer } from "@electric-sql/pglite-socket";

const db = await PGlite.create();
const server = new PGLiteSocketServer({ db, host: "127.0.0.1", port: 0, maxConnections: 100 });
await server.start();
console.log(`Listening on ${server.getServerConn()}`);
