import { defineMessages } from "./locale.ts";

export const bannerMessages = defineMessages({
  en: {
    title: {
      stale: "This data may be out of date",
      failed: "The last sync failed",
      empty: "The mirror is not filled yet",
      unavailable: "Redis is not answering",
    },
    failed: "Showing the last good copy.",
    fallback: "Lists come straight from Kratos, which is slower and limited in size.",
    cause: {
      age: "No sync has finished recently.",
      missed_write: "A recent change may be missing.",
      redis_outage: "Changes made during a Redis outage may be missing.",
      redis_replaced: "Redis restarted or was restored.",
      lost_entries: "Redis dropped some entries.",
      unreadable_identities: "Kratos refuses to return some identities.",
      other_layout: "The index is from another version or other settings, and will be rebuilt.",
    },
    lastSynced: (ago: string) => `Last synced ${ago}.`,
    phase: {
      memberships: "Reading memberships",
      identities: "Reading identities",
      ranking: "Building indexes",
      cleanup: "Finishing",
    },
    syncNow: "Sync now",
    syncing: "Syncing…",
    syncRefused: "The sync could not start",
    ready: "The mirror is up to date again",
  },
  ko: {
    title: {
      stale: "최신 정보가 아닐 수 있습니다",
      failed: "마지막 동기화에 실패했습니다",
      empty: "미러가 아직 채워지지 않았습니다",
      unavailable: "Redis가 응답하지 않습니다",
    },
    failed: "마지막 정상 데이터를 표시합니다.",
    fallback: "Kratos에서 직접 읽으므로 느리고, 조회할 수 있는 규모에 한도가 있습니다.",
    cause: {
      age: "최근에 완료된 동기화가 없습니다.",
      missed_write: "최근 변경 사항이 빠졌을 수 있습니다.",
      redis_outage: "Redis 장애 중의 변경 사항이 빠졌을 수 있습니다.",
      redis_replaced: "Redis가 재시작되었거나 복원되었습니다.",
      lost_entries: "Redis에서 일부 항목이 사라졌습니다.",
      unreadable_identities: "Kratos가 일부 계정을 반환하지 않습니다.",
      other_layout: "색인이 다른 버전이나 설정으로 만들어져 있어 다시 만들어야 합니다.",
    },
    lastSynced: (ago) => `마지막 동기화: ${ago}.`,
    phase: {
      memberships: "소속 읽는 중",
      identities: "계정 읽는 중",
      ranking: "색인 만드는 중",
      cleanup: "마무리 중",
    },
    syncNow: "지금 동기화",
    syncing: "동기화 중…",
    syncRefused: "동기화를 시작하지 못했습니다",
    ready: "미러가 다시 최신 상태입니다",
  },
});
