import { useRef, useState } from "preact/hooks";
import { chunks } from "@/lib/base/batches.ts";
import { AppError } from "@/lib/base/errors.ts";
import type {
  ApplyReply,
  RowResult,
  WorksRow,
  WorksSummary,
} from "@/lib/comparisons/works/schemas.ts";
import { followStream } from "./event_stream.ts";
import { type Failure, failureOf } from "./request.ts";

/** The most that the API takes. Each request compares afresh, so fewer would be slower. */
const ROWS_A_REQUEST = 2000;

export interface LargeShare {
  suspensions: number;
  accountsInUse: number;
}

export type ApplyStep =
  | { is: "review" }
  | { is: "confirm"; share: LargeShare }
  | { is: "running" }
  | { is: "ended"; failure: Failure | null };

export interface ApplyRun {
  step: ApplyStep;
  /** By row id. */
  results: ReadonlyMap<string, RowResult>;
  /** Applies the rows that have no result yet, unless a confirmation is still required. */
  start(confirmSuspensions?: number): Promise<void>;
  stop(): void;
}

export function useApply(rows: readonly WorksRow[], summary: WorksSummary): ApplyRun {
  const [step, setStep] = useState<ApplyStep>({ is: "review" });
  const { current: run } = useRef({
    results: new Map<string, RowResult>(),
    confirmed: 0,
    stopper: new AbortController(),
  });

  async function send(batch: WorksRow[]): Promise<void> {
    const body = JSON.stringify({
      rows: batch.map(({ id, actions }) => ({ id, actions })),
      confirmSuspensions: run.confirmed,
    });
    const headers = { "content-type": "application/json" };
    const init = { method: "POST", headers, body, signal: run.stopper.signal };
    let lastId = "";
    const { stoppedBy } = await followStream<RowResult, ApplyReply>("/v1/admin/works/apply", init, {
      onProgress: () => setStep({ is: "running" }),
      onItems: (items) => items.forEach((item) => run.results.set(lastId = item.id, item)),
    });
    if (!stoppedBy) return;
    // The row that failed in the outage is tried again on resuming.
    run.results.delete(lastId);
    throw new AppError(503, stoppedBy.code, stoppedBy.message);
  }

  async function start(confirmSuspensions = run.confirmed): Promise<void> {
    run.confirmed = confirmSuspensions;
    const { needsConfirmation, plan, accountsInUse } = summary;
    const suspends = rows.some(({ actions }) => actions.includes("suspend"));
    if (needsConfirmation && suspends && run.confirmed === 0) {
      return setStep({ is: "confirm", share: { suspensions: plan.suspend, accountsInUse } });
    }
    run.stopper = new AbortController();
    setStep({ is: "running" });
    try {
      const left = rows.filter(({ id }) => !run.results.has(id));
      for (const batch of chunks(left, ROWS_A_REQUEST)) await send(batch);
      setStep({ is: "ended", failure: null });
    } catch (error) {
      if (error instanceof AppError && error.code === "confirmation_required") {
        setStep({ is: "confirm", share: error.details as unknown as LargeShare });
      } else {
        setStep({ is: "ended", failure: run.stopper.signal.aborted ? null : failureOf(error) });
      }
    }
  }

  return { step, results: run.results, start, stop: () => run.stopper.abort() };
}
