import { Shell } from "@/components/shell/shell.tsx";
import { define } from "@/lib/http/define.ts";

export default define.layout(({ Component, req, state }) => (
  <Shell req={req} state={state}>
    <Component />
  </Shell>
));
