import { AppError } from "@/lib/base/errors.ts";
import { parseInput } from "@/lib/base/parse.ts";
import { define } from "@/lib/http/define.ts";
import { checkLoginId, loginIdSchema } from "@/lib/users/write/availability.ts";

/** Fresh's `params` leave `%40` and the like encoded. */
function lastSegment({ pathname }: URL): string {
  try {
    return decodeURIComponent(pathname.slice(pathname.lastIndexOf("/") + 1));
  } catch {
    throw new AppError(400, "invalid_parameter", "loginId must be percent-encoded UTF-8");
  }
}

export const handler = define.handlers({
  async GET({ url, state: { services, requester } }) {
    const { loginId } = parseInput(
      loginIdSchema,
      { loginId: lastSegment(url) },
      "invalid_parameter",
    );
    return Response.json(await checkLoginId(services, requester.scope, loginId));
  },
});
