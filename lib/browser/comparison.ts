import { useRef, useState } from "preact/hooks";
import type {
  ComparisonProgress,
  ComparisonRow,
  Report,
  Summary,
} from "@/lib/comparisons/shared/report.ts";
import { followStream } from "./event_stream.ts";
import { type Failure, failureOf } from "./request.ts";

export type ComparisonState<AnyRow extends ComparisonRow, AnySummary extends Summary> =
  | { is: "idle" }
  | { is: "running"; progress: ComparisonProgress | null }
  | { is: "failed"; failure: Failure }
  | { is: "done"; report: Report<AnyRow, AnySummary> };

export interface ComparisonRun<AnyRow extends ComparisonRow, AnySummary extends Summary> {
  state: ComparisonState<AnyRow, AnySummary>;
  /** Starts a comparison, in place of any that is running. */
  run(path: string, init?: RequestInit): Promise<void>;
}

/** A streamed comparison. Its rows appear only once all of them have arrived. */
export function useComparison<AnyRow extends ComparisonRow, AnySummary extends Summary>(
  startsAtOnce: boolean,
): ComparisonRun<AnyRow, AnySummary> {
  const [state, setState] = useState<ComparisonState<AnyRow, AnySummary>>(
    startsAtOnce ? { is: "running", progress: null } : { is: "idle" },
  );
  const current = useRef<AbortController | null>(null);

  async function run(path: string, init?: RequestInit): Promise<void> {
    current.current?.abort();
    const { signal } = current.current = new AbortController();
    const rows: AnyRow[] = [];
    setState({ is: "running", progress: null });
    try {
      const summary = await followStream<AnyRow, AnySummary>(path, { ...init, signal }, {
        onProgress: (progress) => signal.aborted || setState({ is: "running", progress }),
        onItems: (items) => rows.push(...items),
      });
      if (!signal.aborted) setState({ is: "done", report: { summary, rows } });
    } catch (error) {
      if (!signal.aborted) setState({ is: "failed", failure: failureOf(error) });
    }
  }

  return { state, run };
}
