import { z } from "zod";
import type { Actor } from "@/lib/access/access.ts";
import type { Services } from "@/lib/app/services.ts";
import { inParallel } from "@/lib/base/batches.ts";
import { identifiersOf } from "@/lib/ory/credentials.ts";
import type { Identity } from "@/lib/ory/identity.ts";
import type { CourierMessage } from "@/lib/ory/kratos_courier.ts";
import { authorizedUser } from "@/lib/users/write/authorize.ts";

const MAX_MESSAGES = 20;
/** Each costs a call to Kratos, and users can add their own. */
const MAX_ADDRESSES = 10;

const messageItemSchema = z.object({
  id: z.string(),
  recipient: z.string(),
  type: z.string().describe("`email` or `sms`"),
  template: z.string().describe("What it was for, such as `recovery_code_valid`"),
  status: z.string().describe("`queued`, `processing`, `sent` or `abandoned`"),
  sendCount: z.int().describe("How often Kratos has tried to send it"),
  createdAt: z.string(),
  updatedAt: z.string(),
});
export const messageListSchema = z.object({
  items: z.array(messageItemSchema)
    .describe(`The newest ${MAX_MESSAGES}, to the user's first ${MAX_ADDRESSES} present addresses`),
});

export type MessageItem = z.output<typeof messageItemSchema>;
export type MessageList = z.output<typeof messageListSchema>;

function recipientsOf(identity: Identity): string[] {
  const { verifiable_addresses: verifiable = [], recovery_addresses: recovery = [] } = identity;
  const addresses = [...verifiable, ...recovery].map(({ value }) => value);
  return [...new Set([...addresses, ...identifiersOf(identity, "code")])].slice(0, MAX_ADDRESSES);
}

function toMessageItem(message: CourierMessage): MessageItem {
  return {
    id: message.id,
    recipient: message.recipient,
    type: message.type,
    template: message.template_type,
    status: message.status,
    sendCount: message.send_count,
    createdAt: message.created_at,
    updatedAt: message.updated_at,
  };
}

/** Kratos's messages to a user, newest first. It keeps them by address, not by identity. */
export async function listMessages(
  services: Services,
  actor: Actor,
  id: string,
): Promise<MessageList> {
  const { identity } = await authorizedUser(services, actor, "inspect", id);
  const lists = await inParallel(
    recipientsOf(identity),
    (recipient) => services.kratosCourier.messagesTo(recipient, MAX_MESSAGES),
  );
  const items = lists.flat().map(toMessageItem)
    .sort((a, b) => Date.parse(b.createdAt) - Date.parse(a.createdAt));
  return { items: items.slice(0, MAX_MESSAGES) };
}
