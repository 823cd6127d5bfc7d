import { Builder } from "fresh/dev";
import { ROOT } from "./launcher/paths.ts";

await new Builder({ root: ROOT }).build();
