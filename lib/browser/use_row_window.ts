import type { RefObject } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";

export interface RowWindow {
  from: number;
  to: number;
  /** Null until the browser has measured a row. */
  rowHeight: number | null;
}

/** Rows kept beyond each edge of the screen. The window moves in steps of as many. */
const OVERSCAN = 6;
/** The largest page that the server renders. */
const UNMEASURED: RowWindow = { from: 0, to: 200, rowHeight: null };

/** Which rows of a table body are near the screen. Every row is as tall as CSS's `--row-height`. */
export function useRowWindow(body: RefObject<HTMLElement>): RowWindow {
  const [rows, setRows] = useState(UNMEASURED);

  useLayoutEffect(() => {
    function measure(): void {
      const element = body.current!;
      const rowHeight = parseFloat(getComputedStyle(element).getPropertyValue("--row-height"));
      const above = Math.max(0, -element.getBoundingClientRect().top) / rowHeight;
      const step = Math.floor(above / OVERSCAN) * OVERSCAN;
      const from = Math.max(0, step - OVERSCAN);
      const to = step + Math.ceil(innerHeight / rowHeight) + 2 * OVERSCAN;
      setRows((old) =>
        old.from === from && old.to === to && old.rowHeight === rowHeight
          ? old
          : { from, to, rowHeight }
      );
    }
    const listeners = new AbortController();
    addEventListener("scroll", measure, listeners);
    addEventListener("resize", measure, listeners);
    measure();
    return () => listeners.abort();
  }, []);

  return rows;
}
