import { type Context, page, type PageResponse } from "fresh";
import type { State } from "@/lib/http/define.ts";
import type { FlowKind } from "@/lib/ory/flow.ts";
import { flowStep, type FlowView } from "./flow_step.ts";
import { originOf } from "./return_to.ts";

/** The GET handler of the page that Kratos knows as this flow's `ui_url`. */
export function flowPage(
  kind: FlowKind,
): (ctx: Context<State>) => Promise<Response | PageResponse<FlowView>> {
  return async ({ req, url, state: { services: { kratosPublic, settings } } }) => {
    const step = await flowStep(kratosPublic, kind, req, originOf(url, settings.publicUrl));
    return step instanceof Response
      ? step
      : page(step.view, { status: step.status, headers: step.headers });
  };
}
