import { z } from "zod";
import { grantRequestSchema } from "@/lib/access/grants/change.ts";
import { grantPageSchema, grantQuerySchema } from "@/lib/access/grants/list.ts";
import { overviewQuerySchema } from "@/lib/app/mirror_overview.ts";
import { readinessSchema } from "@/lib/app/readiness.ts";
import {
  auditFilterSchema,
  auditQuerySchema,
  historyPageSchema,
  userHistoryQuerySchema,
} from "@/lib/audit/history/schemas.ts";
import {
  driftPageSchema,
  driftQuerySchema,
  driftUploadQuerySchema,
} from "@/lib/comparisons/legacy_table/schemas.ts";
import {
  applyReplySchema,
  applyRequestSchema,
  worksPageSchema,
  worksQuerySchema,
} from "@/lib/comparisons/works/schemas.ts";
import { mirrorOverviewSchema, mirrorReportSchema } from "@/lib/mirror/report.ts";
import { hookBodySchema, hookReplySchema } from "@/lib/mirror/write_through.ts";
import { tenantPageSchema, tenantQuerySchema } from "@/lib/tenants/list.ts";
import { orgContextSchema, orgQuerySchema } from "@/lib/tenants/org_context.ts";
import { messageListSchema } from "@/lib/users/help_desk/messages.ts";
import { passwordRequestSchema } from "@/lib/users/help_desk/password.ts";
import {
  rawEditSchema,
  rawIdentitySchema,
  rawSavedSchema,
} from "@/lib/users/help_desk/raw_identity.ts";
import { recoveryRequestSchema, recoverySchema } from "@/lib/users/help_desk/recovery.ts";
import { removalQuerySchema } from "@/lib/users/help_desk/remove_credential.ts";
import { verifyRequestSchema } from "@/lib/users/help_desk/verify_address.ts";
import { importQuerySchema, importReportSchema } from "@/lib/users/import_export/import_report.ts";
import { usersReplySchema } from "@/lib/users/read/item.ts";
import { listQuerySchema } from "@/lib/users/read/list_query.ts";
import { meSchema } from "@/lib/users/read/me.ts";
import {
  emailAvailabilitySchema,
  emailQuerySchema,
  loginIdOwnerSchema,
} from "@/lib/users/write/availability.ts";
import { matchesSchema, MAX_MATCHES } from "@/lib/users/read/matches.ts";
import { bulkReplySchema, bulkRequestSchema } from "@/lib/users/write/bulk.ts";
import { userDetailSchema } from "@/lib/users/write/detail.ts";
import { newUserSchema, userEditSchema } from "@/lib/users/write/input.ts";
import { receiptSchema, savedUserSchema } from "@/lib/users/write/save_user.ts";
import { sessionListSchema } from "@/lib/users/write/sessions.ts";

/** One method of one route, in the schemas that the route itself parses and builds. */
export interface Operation {
  id: string;
  summary: string;
  query?: z.ZodType;
  /** A JSON body, or the media type of another. */
  body?: z.ZodType | string;
  /** By status: a JSON reply, the media type of another, or null for none. */
  replies: Readonly<Record<number, z.ZodType | string | null>>;
  /** By default, a Kratos session with a grant. */
  security?: "none" | "webhook" | "metrics";
}

/** Every route that programs call. A test checks it against the routes and their real replies. */
export const OPERATIONS: Readonly<Record<string, Operation>> = {
  "GET /v1/admin/users": {
    id: "listUsers",
    summary: "Search, filter and sort users",
    query: listQuerySchema,
    replies: { 200: usersReplySchema },
  },
  "POST /v1/admin/users": {
    id: "createUser",
    summary: "Create a user",
    body: newUserSchema,
    replies: { 201: savedUserSchema },
  },
  "GET /v1/admin/users/:id": {
    id: "getUser",
    summary: "Read a user from Kratos",
    replies: { 200: userDetailSchema },
  },
  "PATCH /v1/admin/users/:id": {
    id: "editUser",
    summary: "Change the named fields of a user",
    body: userEditSchema,
    replies: { 200: savedUserSchema },
  },
  "DELETE /v1/admin/users/:id": {
    id: "deleteUser",
    summary: "Delete a user and their Keto tuples for good",
    replies: { 200: receiptSchema },
  },
  "GET /v1/admin/users/:id/sessions": {
    id: "listSessions",
    summary: "List a user's active and past sessions",
    replies: { 200: sessionListSchema },
  },
  "DELETE /v1/admin/users/:id/sessions": {
    id: "endSessions",
    summary: "End all of a user's sessions",
    replies: { 204: null },
  },
  "DELETE /v1/admin/users/:id/sessions/:sessionId": {
    id: "endSession",
    summary: "End one session",
    replies: { 204: null },
  },
  "POST /v1/admin/users/:id/recovery": {
    id: "issueRecovery",
    summary: "Issue a recovery code or link",
    body: recoveryRequestSchema,
    replies: { 201: recoverySchema },
  },
  "DELETE /v1/admin/users/:id/credentials/:type": {
    id: "removeCredential",
    summary:
      "Remove a second factor (totp, webauthn, lookup_secret) or unlink a login (oidc, saml)",
    query: removalQuerySchema,
    replies: { 200: receiptSchema },
  },
  "PUT /v1/admin/users/:id/password": {
    id: "setPassword",
    summary: "Set a user's password and end their sessions",
    body: passwordRequestSchema,
    replies: { 200: receiptSchema },
  },
  "POST /v1/admin/users/:id/addresses/verify": {
    id: "verifyAddress",
    summary: "Mark an address verified",
    body: verifyRequestSchema,
    replies: { 200: receiptSchema },
  },
  "GET /v1/admin/users/:id/messages": {
    id: "listMessages",
    summary: "List Kratos's mail to a user, without subjects or bodies",
    replies: { 200: messageListSchema },
  },
  "GET /v1/admin/users/:id/raw": {
    id: "getRawIdentity",
    summary: "A user's schema, external id, traits and metadata, as Kratos stores them",
    replies: { 200: rawIdentitySchema },
  },
  "PATCH /v1/admin/users/:id/raw": {
    id: "editRawIdentity",
    summary: "Replace a user's schema, external id, traits or metadata",
    body: rawEditSchema,
    replies: { 200: rawSavedSchema },
  },
  "POST /v1/admin/users/bulk": {
    id: "changeUsers",
    summary: "Change the status or tenant, or end the sessions, of many users",
    body: bulkRequestSchema,
    replies: { 200: bulkReplySchema },
  },
  "GET /v1/admin/users/matches": {
    id: "listMatches",
    summary: `Everyone whom the list's query matches, up to ${MAX_MATCHES}, for a bulk action`,
    query: listQuerySchema,
    replies: { 200: matchesSchema },
  },
  "GET /v1/admin/users/export": {
    id: "exportUsers",
    summary: "The list's query as CSV",
    query: listQuerySchema,
    replies: { 200: "text/csv" },
  },
  "POST /v1/admin/users/import": {
    id: "importUsers",
    summary: "Create and edit users from a CSV, .xlsx or JSON file",
    query: importQuerySchema,
    body: "application/octet-stream",
    replies: { 200: importReportSchema },
  },
  "GET /v1/admin/login-ids/:loginId": {
    id: "checkLoginId",
    summary: "Whether a login ID is taken, and in which tenant",
    replies: { 200: loginIdOwnerSchema },
  },
  "GET /v1/admin/email-availability": {
    id: "checkEmail",
    summary: "Whether an address is free under the local-part policy",
    query: emailQuerySchema,
    replies: { 200: emailAvailabilitySchema },
  },
  "GET /v1/me": {
    id: "getMe",
    summary: "The signed-in admin's profile, tenants and scope",
    replies: { 200: meSchema },
  },
  "GET /v1/admin/users/:id/history": {
    id: "listUserHistory",
    summary: "What was done to a user, newest first",
    query: userHistoryQuerySchema,
    replies: { 200: historyPageSchema },
  },
  "GET /v1/admin/audit": {
    id: "listAudit",
    summary: "Filter the history of everyone in scope, newest first",
    query: auditQuerySchema,
    replies: { 200: historyPageSchema },
  },
  "GET /v1/admin/audit/export": {
    id: "exportAudit",
    summary: "Export the matching history as CSV",
    query: auditFilterSchema,
    replies: { 200: "text/csv" },
  },
  "GET /v1/admin/grants": {
    id: "listGrants",
    summary: "Who holds which role, where the requester is an admin",
    query: grantQuerySchema,
    replies: { 200: grantPageSchema },
  },
  "POST /v1/admin/grants": {
    id: "addGrant",
    summary: "Give a role; 200 if the user already has it",
    body: grantRequestSchema,
    replies: { 200: grantRequestSchema, 201: grantRequestSchema },
  },
  "DELETE /v1/admin/grants": {
    id: "removeGrant",
    summary: "Take a role that was given directly",
    query: grantRequestSchema,
    replies: { 204: null },
  },
  "GET /v1/admin/tenants": {
    id: "listTenants",
    summary: "Search and sort tenants, with member counts",
    query: tenantQuerySchema,
    replies: { 200: tenantPageSchema },
  },
  "GET /v1/admin/org-context": {
    id: "getOrgContext",
    summary: "A subtree with its members",
    query: orgQuerySchema,
    replies: { 200: orgContextSchema, 304: null },
  },
  "GET /v1/admin/mirror": {
    id: "getMirror",
    summary: "The mirror's status",
    query: overviewQuerySchema,
    replies: { 200: mirrorOverviewSchema },
  },
  "POST /v1/admin/mirror/sync": {
    id: "startSync",
    summary: "Start a sync (global admins)",
    replies: { 202: mirrorReportSchema },
  },
  "GET /v1/admin/works/comparison": {
    id: "compareWorks",
    summary: "Compare Kratos with WORKS (global admins)",
    query: worksQuerySchema,
    replies: { 200: worksPageSchema },
  },
  "POST /v1/admin/works/apply": {
    id: "applyToWorks",
    summary: "Apply rows of that comparison to WORKS (global admins)",
    body: applyRequestSchema,
    replies: { 200: applyReplySchema },
  },
  "GET /v1/admin/drift": {
    id: "compareLegacyTable",
    summary: "Compare Kratos with the legacy table (global admins)",
    query: driftQuerySchema,
    replies: { 200: driftPageSchema },
  },
  "POST /v1/admin/drift": {
    id: "compareLegacyDumps",
    summary: "Compare Kratos with the CSV dumps `users` and `loginIds` (global admins)",
    query: driftUploadQuerySchema,
    body: "multipart/form-data",
    replies: { 200: driftPageSchema },
  },
  "POST /v1/hooks/kratos": {
    id: "followIdentity",
    summary: "Read one identity from Kratos again",
    security: "webhook",
    body: hookBodySchema,
    replies: { 200: hookReplySchema, 202: hookReplySchema },
  },
  "GET /v1/openapi.json": {
    id: "getOpenApi",
    summary: "This description",
    replies: { 200: z.looseObject({ openapi: z.string() }) },
  },
  "GET /healthz": {
    id: "getHealth",
    summary: "Liveness",
    security: "none",
    replies: { 200: z.object({ status: z.literal("ok") }) },
  },
  "GET /readyz": {
    id: "getReadiness",
    summary: "Whether an admin could list users now",
    security: "none",
    replies: { 200: readinessSchema, 503: readinessSchema },
  },
  "GET /metrics": {
    id: "getMetrics",
    summary: "Prometheus metrics of this instance",
    security: "metrics",
    replies: { 200: "text/plain" },
  },
};
