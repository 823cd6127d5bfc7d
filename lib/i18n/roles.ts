import { defineMessages } from "./locale.ts";

export const roleMessages = defineMessages({
  en: { viewer: "Viewer", helpdesk: "Help desk", admin: "Admin" },
  ko: { viewer: "조회자", helpdesk: "헬프데스크", admin: "관리자" },
});
