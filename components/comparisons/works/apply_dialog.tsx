import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Button } from "@/components/ui/button.tsx";
import { Dialog } from "@/components/ui/dialog.tsx";
import { TextField } from "@/components/ui/field.tsx";
import { Notice } from "@/components/ui/notice.tsx";
import { Progress } from "@/components/ui/progress.tsx";
import { useApply } from "@/lib/browser/works_apply.ts";
import type { WorksRow, WorksSummary } from "@/lib/comparisons/works/schemas.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { explainStatus } from "@/lib/i18n/errors.ts";
import { formatNumber } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { worksMessages } from "@/lib/i18n/works.ts";
import { ActionBadge } from "./action_badge.tsx";
import { ApplyOutcome } from "./apply_outcome.tsx";

interface Props {
  locale: Locale;
  rows: readonly WorksRow[];
  summary: WorksSummary;
  onClose(hasStarted: boolean): void;
}

/** Reviews the chosen rows, asks again about a large share, applies them and tells how it went. */
export function ApplyDialog({ locale, rows, summary, onClose }: Props): JSX.Element {
  const [t, common] = [worksMessages[locale], commonMessages[locale]];
  const { step, results, start, stop } = useApply(rows, summary);
  const [typed, setTyped] = useState("");
  const number = (value: number): string => formatNumber(locale, value);
  const close = (): void => onClose(step.is === "ended" || results.size > 0);
  const cancel = <Button onClick={close}>{common.cancel}</Button>;
  // Each step replaces the control that had the focus.
  useEffect(() => {
    document.querySelector<HTMLElement>("dialog[open] :is(input, button)")?.focus();
  }, [step.is]);

  if (step.is === "review") {
    const planned = rows.flatMap(({ actions }) => actions).sort();
    const apply = <Button variant="primary" onClick={() => start()}>{t.apply}</Button>;
    return (
      <Dialog open title={t.reviewTitle} onClose={close} actions={[cancel, apply]}>
        <dl class="tally">
          {[...new Set(planned)].map((action) => (
            <div key={action}>
              <dt>
                <ActionBadge locale={locale} action={action} />
              </dt>
              <dd>{number(planned.filter((one) => one === action).length)}</dd>
            </div>
          ))}
        </dl>
        <p class="muted">{t.safeguards}</p>
      </Dialog>
    );
  }

  if (step.is === "confirm") {
    const { suspensions, accountsInUse } = step.share;
    const isConfirmed = typed.replace(/[,\s]/g, "") === String(suspensions);
    const percent = Math.round(suspensions / accountsInUse * 100);
    const confirm = (
      <Button
        variant="danger"
        disabled={!isConfirmed}
        onClick={() => start(suspensions)}
      >
        {t.confirm}
      </Button>
    );
    return (
      <Dialog open title={t.confirmTitle} onClose={close} actions={[cancel, confirm]}>
        <Notice tone="warning">
          {t.largeShare(number(suspensions), number(accountsInUse), percent)}
        </Notice>
        <TextField
          id="confirm-suspensions"
          label={t.typeCount(suspensions)}
          inputMode="numeric"
          autocomplete="off"
          value={typed}
          onInput={({ currentTarget }) => setTyped(currentTarget.value)}
          onKeyUp={({ key }) => key === "Enter" && isConfirmed && start(suspensions)}
        />
      </Dialog>
    );
  }

  if (step.is === "running") {
    const { size } = results;
    return (
      <Dialog
        open
        title={t.applying}
        onClose={stop}
        actions={<Button onClick={stop}>{t.stop}</Button>}
      >
        <div class="labelled-progress">
          <Progress label={t.applying} value={size || undefined} max={rows.length} />
          <span>{size > 0 ? `${number(size)} / ${number(rows.length)}` : t.checking}</span>
        </div>
      </Dialog>
    );
  }

  const { failure } = step;
  const isWhole = results.size === rows.length;
  const actions = [
    <Button key="close" onClick={close}>{common.close}</Button>,
    !isWhole && <Button key="resume" variant="primary" onClick={() => start()}>{t.resume}</Button>,
  ];
  return (
    <Dialog open title={isWhole ? t.finished : t.stopped} onClose={close} actions={actions}>
      {failure && (
        <Notice
          tone="danger"
          title={failure.code === "mirror_not_ready"
            ? t.notReady
            : explainStatus(locale, failure.status)[0]}
        >
          <span lang="en">{failure.message}</span>
        </Notice>
      )}
      <ApplyOutcome locale={locale} rows={rows} results={results} />
      {!isWhole && <p class="muted">{t.safeToResume}</p>}
    </Dialog>
  );
}
