import { defineMessages } from "./locale.ts";

/** Rendered on the server only, and so no part of the list page's script. */
export const transferMessages = defineMessages({
  en: {
    export: {
      button: "Export",
      title: "Export anyway?",
      confirm: "Export anyway",
      cancel: "Cancel",
      warning: {
        stale: "The mirror may be out of date, so the file may lack recent changes.",
        failed: "The last sync failed, so the file will hold the last good copy.",
        empty: "The mirror is not filled yet. The file will come straight from Kratos, which " +
          "fails for a large directory.",
        unavailable: "Redis is not answering. The file will come straight from Kratos, which " +
          "fails for a large directory.",
      },
    },
    title: "Import users",
    description: "Create and update users from a file. Nothing changes until you confirm.",
    back: "Users",
    template: "Download template",
    compareDump: "Compare with a table dump",
    needsScript: "Importing here needs JavaScript. Without it, use the import task or the API.",
    columns: "Columns",
    columnsNote: "Headings may be in English or Korean, in any order. A missing column changes " +
      "nothing; an empty cell clears its value. Traits of the schema, and exports from Auth0, Keycloak, " +
      "Firebase and Supabase, are read too.",
    column: "Column",
    example: "Example",
    note: "Notes",
    metadata: "Searchable metadata",
    notes: {
      id: "From an export. A row without one matches by email",
      email: "Required for a new user",
      name: "The full name",
      phone: "Format the column as text, to keep a leading 0 or +",
      loginIds: "Separate several with ;",
      status: "active, suspended, on_leave or archived",
      tenantSlug: "A slug, or a name that only one tenant has",
      appointments: "tenant:title, separated with ;",
      joinedTenants: "Separate several with ;",
      schemaId: "The id of a new user’s schema",
    } as Record<string, string>,
  },
  ko: {
    export: {
      button: "내보내기",
      title: "그래도 내보낼까요?",
      confirm: "그래도 내보내기",
      cancel: "취소",
      warning: {
        stale: "미러가 최신이 아닐 수 있어 최근 변경 사항이 파일에서 빠질 수 있습니다.",
        failed: "마지막 동기화에 실패하여 마지막 정상 데이터를 내보냅니다.",
        empty:
          "미러가 아직 채워지지 않았습니다. Kratos에서 직접 읽으므로 사용자가 많으면 실패합니다.",
        unavailable:
          "Redis가 응답하지 않습니다. Kratos에서 직접 읽으므로 사용자가 많으면 실패합니다.",
      },
    },
    title: "사용자 가져오기",
    description: "파일로 사용자를 추가하고 수정합니다. 확인하기 전에는 아무것도 바뀌지 않습니다.",
    back: "사용자",
    template: "양식 내려받기",
    compareDump: "테이블 덤프와 비교",
    needsScript:
      "이 화면에는 JavaScript가 필요합니다. 대신 import 명령이나 API를 사용할 수 있습니다.",
    columns: "열 안내",
    columnsNote: "열 이름은 한국어와 영어 모두 되고 순서는 상관없습니다. 없는 열은 그대로 두고, " +
      "빈 칸은 값을 지웁니다. 스키마의 속성과 Auth0, Keycloak, Firebase, Supabase에서 내보낸 파일도 읽습니다.",
    column: "열",
    example: "예시",
    note: "설명",
    metadata: "검색할 수 있는 메타데이터",
    notes: {
      id: "내보낸 파일에 있는 값입니다. 없으면 이메일로 찾습니다",
      email: "새 사용자에게는 필수입니다",
      name: "성과 이름을 함께 적습니다",
      phone: "맨 앞의 0이나 +가 사라지지 않게 텍스트 서식으로 지정하세요",
      loginIds: "여러 개는 ;로 구분합니다",
      status: "활성, 정지, 휴직, 보관됨 중 하나",
      tenantSlug: "슬러그 또는 겹치지 않는 테넌트 이름",
      appointments: "테넌트:직책 형식이며 여러 개는 ;로 구분합니다",
      joinedTenants: "여러 개는 ;로 구분합니다",
      schemaId: "새 사용자에게 적용할 스키마의 ID",
    },
  },
});
