import { defineMessages } from "./locale.ts";

/** What the list says when the mirror holds no match. `before` and `after` enclose the suggestion. */
export const suggestionMessages = defineMessages({
  en: {
    before: "No exact match. Showing results for “",
    after: "” instead.",
    matchedId: "This user signs in with that identifier.",
    lookUpSkipped:
      "Kratos could not be asked just now, so a match may be missing. Search again in a minute.",
  },
  ko: {
    before: "일치하는 결과가 없어 ‘",
    after: "’ 검색 결과를 대신 표시합니다.",
    matchedId: "입력한 식별자로 로그인하는 사용자입니다.",
    lookUpSkipped:
      "지금은 Kratos에서 확인할 수 없어 빠진 사용자가 있을 수 있습니다. 1분 뒤에 다시 검색하세요.",
  },
});
