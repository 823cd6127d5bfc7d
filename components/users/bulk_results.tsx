import type { JSX } from "preact";
import { Badge } from "@/components/ui/badge.tsx";
import { Notice } from "@/components/ui/notice.tsx";
import { Progress } from "@/components/ui/progress.tsx";
import { wasSkipped } from "@/lib/browser/bulk.ts";
import { bulkMessages } from "@/lib/i18n/bulk.ts";
import { formatNumber } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { explainWrite, writeMessages } from "@/lib/i18n/write_errors.ts";
import { labelOf } from "@/lib/users/model/summary.ts";
import type { Match } from "@/lib/users/read/matches.ts";
import type { BulkResult } from "@/lib/users/write/bulk.ts";

export interface BulkRun {
  results: BulkResult[];
  searchable: boolean;
  isRunning: boolean;
}

interface Props {
  locale: Locale;
  users: ReadonlyMap<string, Match>;
  run: BulkRun;
}

const TONES = {
  failed: "danger",
  skipped: "warning",
  done: "success",
  unchanged: "neutral",
} as const;
/** Every failure has a line, but only this many of each other outcome. */
const MAX_LINES = 100;

function outcomeOf(result: BulkResult): keyof typeof TONES {
  return wasSkipped(result) ? "skipped" : result.outcome;
}

/** What tells a user from others of the same name. Without a name, the label does. */
function identifierOf(user?: Match): string | undefined {
  return user?.name.trim() && labelOf({ ...user, name: "" });
}

/** A bulk action's progress, and its results user by user, failures first. */
export function BulkResults({ locale, users, run }: Props): JSX.Element {
  const t = bulkMessages[locale];
  const { results, searchable, isRunning } = run;
  const number = (value: number): string => formatNumber(locale, value);
  const groups = (["failed", "skipped", "done", "unchanged"] as const)
    .map((outcome) => ({ outcome, members: results.filter((one) => outcomeOf(one) === outcome) }))
    .filter(({ members }) => members.length > 0);
  const lines = groups.flatMap(({ outcome, members }) =>
    members.slice(0, outcome === "failed" ? undefined : MAX_LINES).map((one) => ({
      ...one,
      outcome,
    }))
  );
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
          {lines.map(({ id, outcome, error }) => (
            <li key={id} class="identity">
              <div>
                <span>{users.has(id) ? labelOf(users.get(id)!) : id}</span>
                <small>{identifierOf(users.get(id))}</small>
                {error && (
                  <small>
                    {outcome === "skipped" ? t.noLongerMatches : explainWrite(locale, error, error)}
                  </small>
                )}
              </div>
              <Badge tone={TONES[outcome]}>{t.outcomes[outcome]}</Badge>
            </li>
          ))}
        </ul>
      )}
      {lines.length < results.length && (
        <p class="muted">{t.more(number(results.length - lines.length))}</p>
      )}
    </>
  );
}
