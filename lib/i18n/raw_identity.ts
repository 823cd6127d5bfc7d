import { defineMessages } from "./locale.ts";

export const rawMessages = defineMessages({
  en: {
    title: "Metadata",
    empty: "No metadata or external ID.",
    editTitle: "Edit raw data",
    description: "The identity as Kratos stores it. Each field that you change is replaced whole.",
    fields: {
      schemaId: "Schema",
      externalId: "External ID",
      traits: "Traits",
      metadataPublic: "Public metadata",
      metadataAdmin: "Admin metadata",
    },
    hints: {
      schemaId: "To move the user, make the traits fit the new schema.",
      externalId: "Their ID in another system. No two users share one.",
      traits: "JSON that fits the schema. The user can change these too.",
      metadataPublic: "JSON, or empty. The user and their apps can read it.",
      metadataAdmin: "JSON, or empty. Only Kratos’s admin API shows it.",
    },
    rules: { unknown: "The schema has no such trait." },
    noExternalIds: "This Kratos has no external IDs. They need v25.4 or later.",
    conflictReplaces:
      "Nothing was saved. Saving anyway replaces each field that you edited, whole.",
    identifiersChange: "This changes how the user signs in",
    lost: (list: string) => `No longer an identifier: ${list}.`,
    narrowed: (list: string) => `Works with fewer sign-in methods: ${list}.`,
    remaining: (list: string) => `Tell the user to sign in with: ${list}.`,
    noneRemaining:
      "The new traits hold none. Kratos may go on accepting the old ones, but nobody can see or change them.",
  },
  ko: {
    title: "메타데이터",
    empty: "메타데이터와 외부 ID가 없습니다.",
    editTitle: "원본 데이터 수정",
    description: "Kratos에 저장된 그대로의 데이터입니다. 수정한 항목은 통째로 교체됩니다.",
    fields: {
      schemaId: "스키마",
      externalId: "외부 ID",
      traits: "속성(traits)",
      metadataPublic: "공개 메타데이터",
      metadataAdmin: "관리자 메타데이터",
    },
    hints: {
      schemaId: "스키마를 바꾸려면 속성도 새 스키마에 맞추세요.",
      externalId: "다른 시스템에서 쓰는 ID이며 중복될 수 없습니다.",
      traits: "스키마에 맞는 JSON입니다. 사용자 본인도 바꿀 수 있습니다.",
      metadataPublic: "JSON을 입력하거나 비워 두세요. 사용자와 연동된 앱이 읽을 수 있습니다.",
      metadataAdmin: "JSON을 입력하거나 비워 두세요. Kratos 관리 API로만 볼 수 있습니다.",
    },
    rules: { unknown: "스키마에 없는 속성입니다." },
    noExternalIds: "이 Kratos는 외부 ID를 지원하지 않습니다. v25.4 이상이 필요합니다.",
    conflictReplaces: "저장되지 않았습니다. 그래도 저장하면 수정한 항목이 통째로 교체됩니다.",
    identifiersChange: "로그인 방법이 바뀝니다",
    lost: (list) => `더 이상 로그인 식별자가 아닌 값: ${list}.`,
    narrowed: (list) => `쓸 수 있는 로그인 수단이 줄어드는 값: ${list}.`,
    remaining: (list) => `사용자에게 안내할 로그인 식별자: ${list}.`,
    noneRemaining:
      "새 속성에는 식별자가 없습니다. Kratos가 기존 식별자를 계속 받아들일 수 있지만 확인하거나 바꿀 수는 없습니다.",
  },
});
