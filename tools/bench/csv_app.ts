/** The app as the CSV benchmark runs it: in a process of its own, which reports its peak memory. */
import { startInstance } from "@/tools/stack/instance.ts";

export interface Peaks {
  rss: number;
  /** What survives a full collection: the JavaScript heap, and buffers outside it. */
  live: number;
}

const { gc } = globalThis as unknown as { gc(): void };
const app = await startInstance(JSON.parse(Deno.args[0]!), () => {});
const peaks: Peaks = { rss: 0, live: 0 };

function sample(): Peaks {
  peaks.rss = Math.max(peaks.rss, Deno.memoryUsage().rss);
  gc();
  const { heapUsed, external } = Deno.memoryUsage();
  peaks.live = Math.max(peaks.live, heapUsed + external);
  return peaks;
}

setInterval(sample, 500);
Deno.serve({
  hostname: "127.0.0.1",
  port: 0,
  onListen: ({ port }) => console.log(`App ${app.url}, peaks http://127.0.0.1:${port}`),
}, () => Response.json(sample()));
