import { useEffect, useState } from "preact/hooks";
import { api } from "./api.ts";
import { type Failure, failureOf } from "./request.ts";

/** A GET that a page makes after it has appeared. With neither value nor failure, it is loading. */
export interface Loading<Value> {
  value?: Value;
  failure?: Failure;
  retry(): void;
}

/** Loads `path`, unless it is null, and again when `revision` changes. The old value stays meanwhile. */
export function useReply<Value>(path: string | null, revision = 0): Loading<Value> {
  const [state, setState] = useState<Omit<Loading<Value>, "retry">>({});
  const [attempt, setAttempt] = useState(0);
  useEffect(() => {
    if (path === null) return;
    const controller = new AbortController();
    api<Value>(path, { signal: controller.signal })
      .then((value) => ({ value }), (error) => ({ failure: failureOf(error) }))
      .then((next) => controller.signal.aborted || setState(next));
    return () => controller.abort();
  }, [path, revision, attempt]);

  function retry(): void {
    setState({});
    setAttempt(attempt + 1);
  }
  return { ...state, retry };
}
