import { STATUS_CODES } from "node:http";

const MESSAGES: Record<number, string> = {
  400: "The request was malformed or contained invalid parameters",
  401: "The request could not be authorized",
  404: "Unable to locate the resource",
  409: "The resource could not be created due to a conflict",
};

/** A failure in the format that Kratos and Keto share. */
export class OryError extends Error {
  readonly body: { code: number; status?: string; message?: string; reason?: string; id?: string };

  constructor(code: number, fields: { id?: string; reason?: string; message?: string } = {}) {
    super(fields.reason ?? fields.message);
    const status = STATUS_CODES[code];
    this.body = { code, status, message: MESSAGES[code] ?? status, ...fields };
  }

  toResponse(): Response {
    return Response.json({ error: this.body }, { status: this.body.code });
  }
}
