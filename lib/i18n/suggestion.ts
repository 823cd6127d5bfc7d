import { defineMessages } from "./locale.ts";

/** The text before and after the search that the list shows in place of the typed one. */
export const suggestionMessages = defineMessages({
  en: { before: "No exact match. Showing results for “", after: "” instead." },
  ko: { before: "일치하는 결과가 없어 ‘", after: "’ 검색 결과를 대신 표시합니다." },
});
