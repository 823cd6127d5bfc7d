import { defineMessages } from "./locale.ts";

export const filterMessages = defineMessages({
  en: {
    label: "Filters",
    all: "All filters",
    facets: {
      status: "Status",
      verified: "Address",
      secondFactor: "Second factor",
      provider: "Provider",
      schemaId: "Schema",
    },
    created: "Created",
    days: { createdFrom: "On or after", createdTo: "Before" },
    createdFrom: (time: string) => `Created from ${time}`,
    createdTo: (time: string) => `Created before ${time}`,
    timeZone: (name: string) => `Days in ${name}`,
    apply: "Apply",
    about: (count: string) => `about ${count}`,
    noCounts: "The counts could not be loaded.",
    notIndexed: "Counts and most filters work once the mirror has been rebuilt.",
  },
  ko: {
    label: "필터",
    all: "모든 필터",
    facets: {
      status: "상태",
      verified: "주소 인증",
      secondFactor: "2단계 인증",
      provider: "로그인 제공자",
      schemaId: "스키마",
    },
    created: "생성일",
    days: { createdFrom: "이 날부터", createdTo: "이 날 전까지" },
    createdFrom: (time) => `생성일: ${time}부터`,
    createdTo: (time) => `생성일: ${time} 전`,
    timeZone: (name) => `${name} 기준`,
    apply: "적용",
    about: (count) => `약 ${count}`,
    noCounts: "인원수를 불러오지 못했습니다.",
    notIndexed: "인원수와 대부분의 필터는 미러를 다시 만든 뒤에 사용할 수 있습니다.",
  },
});
