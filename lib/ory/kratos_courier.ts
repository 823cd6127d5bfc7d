import { CourierApi } from "@ory/client";
import { z } from "zod";
import { type Connection, kratosAdminConnection, type KratosAdminOptions } from "./connection.ts";

/** Leaves out `subject` and `body`, which hold codes and links that sign in as the user. */
const messageSchema = z.object({
  id: z.string(),
  recipient: z.string(),
  /** `email` or `sms`. */
  type: z.string().catch("email"),
  /** `queued`, `processing`, `sent` or `abandoned`. */
  status: z.string(),
  template_type: z.string().catch(""),
  send_count: z.number().catch(0),
  created_at: z.string(),
  updated_at: z.string(),
});

/** An email or text message that Kratos has sent, or tried to, in Kratos's own field names. */
export type CourierMessage = z.output<typeof messageSchema>;

/** Kratos's outgoing messages, through its admin API. May throw 503 `kratos_unavailable`. */
export class KratosCourier {
  readonly #connection: Connection;
  readonly #api: CourierApi;

  constructor(options: KratosAdminOptions) {
    this.#connection = kratosAdminConnection(options);
    this.#api = new CourierApi(this.#connection.configuration);
  }

  /** The newest messages to exactly this address, newest first. */
  async messagesTo(recipient: string, limit: number): Promise<CourierMessage[]> {
    // Kratos reads an empty filter as none, and would list everyone's.
    if (recipient === "") return [];
    const reply = await this.#connection.retrying((options) =>
      this.#api.listCourierMessages({ recipient, pageSize: limit }, options)
    );
    return this.#connection.parse(reply, z.array(messageSchema));
  }
}
