import type { JSX } from "preact";
import { Badge } from "@/components/ui/badge.tsx";
import { Notice } from "@/components/ui/notice.tsx";
import { Progress } from "@/components/ui/progress.tsx";
import { bulkMessages } from "@/lib/i18n/bulk.ts";
import { formatNumber } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { explainWrite, writeMessages } from "@/lib/i18n/write_errors.ts";
import { labelOf } from "@/lib/users/model/summary.ts";
import type { UserItem } from "@/lib/users/read/item.ts";
import type { BulkResult } from "@/lib/users/write/bulk.ts";

export interface BulkRun {
  results: BulkResult[];
  searchable: boolean;
  isRunning: boolean;
}

interface Props {
  locale: Locale;
  users: ReadonlyMap<string, UserItem>;
  run: BulkRun;
}

const TONES = { failed: "danger", done: "success", unchanged: "neutral" } as const;

/** A bulk action's progress, and a line for each user, failures first. */
export function BulkResults({ locale, users, run }: Props): JSX.Element {
  const t = bulkMessages[locale];
  const { results, searchable, isRunning } = run;
  const number = (value: number): string => formatNumber(locale, value);
  const groups = (["failed", "done", "unchanged"] as const)
    .map((outcome) => ({ outcome, members: results.filter((one) => one.outcome === outcome) }))
    .filter(({ members }) => members.length > 0);
  const progress = t.progress(number(results.length), number(users.size));
  return (
    <>
      {isRunning && <Progress label={progress} value={results.length} max={users.size} />}
      <p class="cluster" role="status">
        <span class="muted">{progress}</span>
        {groups.map(({ outcome, members }) => (
          <Badge key={outcome} tone={TONES[outcome]}>
            {`${t.outcomes[outcome]} ${number(members.length)}`}
          </Badge>
        ))}
      </p>
      {!searchable && <Notice tone="warning">{writeMessages[locale].notSearchable}</Notice>}
      {!isRunning && results.length < users.size && (
        <Notice tone="warning">{t.notTried(number(users.size - results.length))}</Notice>
      )}
      {results.length > 0 && (
        <ul class="bulk-results" tabindex={0} aria-label={t.results}>
          {groups.flatMap(({ members }) => members).map(({ id, outcome, error }) => (
            <li key={id} class="identity">
              <div>
                <span>{users.has(id) ? labelOf(users.get(id)!) : id}</span>
                <small>{error ? explainWrite(locale, error) : users.get(id)?.email}</small>
              </div>
              <Badge tone={TONES[outcome]}>{t.outcomes[outcome]}</Badge>
            </li>
          ))}
        </ul>
      )}
    </>
  );
}
