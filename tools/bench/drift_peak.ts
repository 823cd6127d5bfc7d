// Preloaded into the task that is measured.
import process from "node:process";

addEventListener("unload", () => console.error(`peak ${process.resourceUsage().maxRSS} kB`));
