import { AppError } from "@/lib/base/errors.ts";
import { readJson } from "@/lib/http/body.ts";
import { define } from "@/lib/http/define.ts";
import { matchesSecret } from "@/lib/http/secret.ts";
import { hookBodySchema } from "@/lib/mirror/write_through.ts";

export const handler = define.handlers({
  async POST({ req, state: { services } }) {
    if (!matchesSecret(req.headers.get("x-webhook-secret"), services.settings.webhookSecret)) {
      throw new AppError(401, "unauthenticated", "X-Webhook-Secret must equal WEBHOOK_SECRET");
    }
    const { identity_id } = await readJson(req, hookBodySchema);
    // An error status would reach the user whose change Kratos has already saved.
    const searchable = await services.mirror.writes.follow(identity_id);
    return Response.json({ searchable }, { status: searchable ? 200 : 202 });
  },
});
