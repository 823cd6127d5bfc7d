import { Buffer } from "node:buffer";
import { AppError } from "@/lib/base/errors.ts";
import { bodyChunks } from "@/lib/http/body.ts";
import type { Dump, Dumps } from "./dumps.ts";
import { PAGE_LIMITS } from "./limits.ts";

/** The dumps in a multipart body. @throws {AppError} 413, or 400 `invalid_body`. */
export async function readUpload(req: Request): Promise<Dumps> {
  const body = Buffer.concat(await Array.fromAsync(bodyChunks(req, PAGE_LIMITS.uploadBytes)));
  const form = await new Response(body, { headers: req.headers }).formData().catch(() => null);
  const dump = (field: string): Dump | undefined => {
    const file = form?.get(field);
    // A form sends a nameless, empty file for a field that was left empty.
    if (!(file instanceof File) || !file.name && file.size === 0) return;
    return { name: file.name.slice(0, 100) || field, bytes: file.stream() };
  };
  const users = dump("users");
  if (users) return { users, loginIds: dump("loginIds") };
  const message = "the body must be multipart/form-data, with the users table's dump as file users";
  throw new AppError(400, "invalid_body", message, { field: "users" });
}
