import { defineMessages } from "./locale.ts";

export const listMessages = defineMessages({
  en: {
    search: "Search",
    doubt: "See the notice above the list",
    clearFilters: "Clear filters",
    noMatch: (search: string) => search ? `No results for “${search}”` : "Nothing matches",
    noMatchAdvice: "Check the spelling, or remove a filter.",
    nextPage: "Next page",
    firstPage: "Back to the first page",
    end: "End of the list",
  },
  ko: {
    search: "검색",
    doubt: "목록 위의 알림을 확인하세요",
    clearFilters: "필터 지우기",
    noMatch: (search) =>
      search ? `‘${search}’ 검색 결과가 없습니다` : "조건에 맞는 결과가 없습니다",
    noMatchAdvice: "검색어를 확인하거나 필터를 지워 보세요.",
    nextPage: "다음 페이지",
    firstPage: "첫 페이지로",
    end: "목록의 끝입니다",
  },
});
