import type { CourierMessage } from "@/lib/ory/kratos_courier.ts";
import type { Routes } from "../port.ts";
import { now } from "./time.ts";

/** A message to store. `code` goes into its subject and body. */
export type NewMessage = Partial<CourierMessage> & { recipient: string; code: string };

/** The outgoing messages. None is delivered. As under `--dev`, the list shows their codes. */
export class Courier {
  readonly #messages: (CourierMessage & { subject: string; body: string })[] = [];

  add({ code, ...fields }: NewMessage): void {
    const time = fields.created_at ?? now();
    this.#messages.push({
      id: crypto.randomUUID(),
      type: "email",
      status: "queued",
      template_type: "recovery_code_valid",
      send_count: 0,
      created_at: time,
      updated_at: time,
      subject: `Your code is ${code}`,
      body: `Enter this code: ${code}`,
      ...fields,
    });
  }

  routes(): Routes {
    return {
      "GET /admin/courier/messages": ({ url: { searchParams: query } }) => {
        const recipient = query.get("recipient");
        const found = this.#messages
          .filter((message) => !recipient || message.recipient === recipient)
          .sort((a, b) => Date.parse(b.created_at) - Date.parse(a.created_at));
        return Response.json(found.slice(0, Number(query.get("page_size")) || 10));
      },
    };
  }
}
