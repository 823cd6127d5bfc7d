import { z } from "zod";

const uiTextSchema = z.object({
  /** Kratos's stable number for this text: the key for translations. */
  id: z.number(),
  text: z.string(),
  type: z.enum(["info", "error", "success"]).catch("info"),
  context: z.record(z.string(), z.unknown()).nullish(),
});

const attributesSchema = z.discriminatedUnion("node_type", [
  z.object({
    node_type: z.literal("input"),
    name: z.string(),
    type: z.string(),
    value: z.union([z.string(), z.number(), z.boolean()]).optional().catch(undefined),
    required: z.boolean().optional(),
    disabled: z.boolean().optional(),
    autocomplete: z.string().optional(),
    pattern: z.string().optional(),
    maxlength: z.number().optional(),
  }),
  z.object({ node_type: z.literal("text"), id: z.string(), text: uiTextSchema }),
  z.object({
    node_type: z.literal("img"),
    id: z.string(),
    src: z.string(),
    width: z.number().optional(),
    height: z.number().optional(),
  }),
  z.object({ node_type: z.literal("a"), id: z.string(), href: z.string(), title: uiTextSchema }),
]);

const uiNodeSchema = z.object({
  /** The method that the node belongs to (`password`, `totp`…); `default` goes with all. */
  group: z.string(),
  attributes: attributesSchema,
  messages: z.array(uiTextSchema).catch([]),
  meta: z.object({ label: uiTextSchema.optional() }).catch({}),
});

/** A self-service flow, without the nodes that plain HTML cannot show, such as scripts. */
export const flowSchema = z.object({
  id: z.string(),
  state: z.string().optional().catch(undefined),
  return_to: z.string().optional(),
  /** Login only: `aal2` when the form asks for a second factor. */
  requested_aal: z.string().optional(),
  /** Login only: whether a signed-in user is asked to confirm who they are. */
  refresh: z.boolean().optional(),
  /** Login only: set when Hydra asked for this sign-in on behalf of an OAuth2 client. */
  oauth2_login_challenge: z.string().optional().catch(undefined),
  ui: z.object({
    action: z.string(),
    method: z.string(),
    nodes: z.array(uiNodeSchema.nullable().catch(null))
      .transform((nodes) => nodes.filter((node) => node !== null)),
    messages: z.array(uiTextSchema).catch([]),
  }),
});

export type UiText = z.infer<typeof uiTextSchema>;
export type UiNode = z.infer<typeof uiNodeSchema>;
export type Flow = z.infer<typeof flowSchema>;
export type FlowKind = "login" | "recovery" | "settings";
