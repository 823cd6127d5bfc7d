import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { Button } from "@/components/ui/button.tsx";
import { localDay, startOfLocalDay } from "@/lib/browser/days.ts";
import type { Params } from "@/lib/browser/params.ts";
import { filterMessages } from "@/lib/i18n/filters.ts";
import { formatDate, formatDateTime } from "@/lib/i18n/format.ts";
import type { Locale } from "@/lib/i18n/locale.ts";

export const CREATED_BOUNDS = ["createdFrom", "createdTo"] as const;

interface Props {
  locale: Locale;
  params: Params;
  /** Given in the browser, which knows the admin's time zone. A plain form sends days in UTC. */
  onChange?(changes: Params): void;
}

/** A day if the time starts one of the admin's own days; otherwise the time and its zone. */
export function describeBound(locale: Locale, time: string, isInBrowser: boolean): string {
  const startsDay = isInBrowser && Date.parse(startOfLocalDay(localDay(time))) === Date.parse(time);
  return (startsDay ? formatDate : formatDateTime)(locale, time);
}

export function CreatedFilter({ locale, params, onChange }: Props): JSX.Element {
  const t = filterMessages[locale];
  const { createdFrom, createdTo, cursor: _, ...kept } = params;
  const dayOf = (time = ""): string => onChange ? localDay(time) : time.slice(0, 10);

  // Drawing the form anew would show the new days too, but would lose the focus.
  const root = useRef<HTMLFormElement>(null);
  useLayoutEffect(() => root.current?.reset(), [createdFrom, createdTo]);

  function submit(event: JSX.TargetedSubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    onChange?.(Object.fromEntries(CREATED_BOUNDS.flatMap((name) => {
      const day = String(form.get(name));
      // An untouched bound may come from a link that was made in another time zone.
      return day === dayOf(params[name]) ? [] : [[name, day && startOfLocalDay(day)]];
    })));
  }

  return (
    <form
      ref={root}
      class="facet created-filter"
      action="/admin/users"
      aria-label={t.created}
      onSubmit={submit}
    >
      <strong>{t.created}</strong>
      {CREATED_BOUNDS.map((name) => (
        <label key={name}>
          {t.days[name]}
          <input
            class="input"
            type="date"
            name={name}
            min="1970-01-01"
            max="9999-12-31"
            defaultValue={dayOf(params[name])}
          />
        </label>
      ))}
      <div>
        <small>
          {t.timeZone(onChange ? Intl.DateTimeFormat().resolvedOptions().timeZone : "UTC")}
        </small>
        <Button small type="submit">{t.apply}</Button>
      </div>
      {Object.entries(kept).map(([name, value]) =>
        value && <input key={name} type="hidden" name={name} value={value} />
      )}
    </form>
  );
}
