import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { Button, LinkButton } from "@/components/ui/button.tsx";
import { SelectField, TextField } from "@/components/ui/field.tsx";
import { type Params, queryString } from "@/lib/browser/params.ts";
import { historyMessages } from "@/lib/i18n/history.ts";
import { actionMessages } from "@/lib/i18n/history_actions.ts";
import { listMessages } from "@/lib/i18n/list.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { actionName } from "./record_parts.tsx";

const TIMES = ["from", "to"] as const;

/** A time as a `datetime-local` input holds it: in this runtime's time zone. */
function toLocalInput(timestamp = ""): string {
  const time = new Date(timestamp);
  if (Number.isNaN(time.getTime())) return "";
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

/** A plain GET form. With JavaScript, its times are in the browser's time zone rather than UTC. */
export function AuditFilters(
  { locale, filters }: { locale: Locale; filters: Params },
): JSX.Element {
  const t = historyMessages[locale];
  const form = useRef<HTMLFormElement>(null);
  useEffect(() => {
    for (const name of TIMES) form.current![name].value = toLocalInput(filters[name]);
    form.current!.addEventListener("formdata", ({ formData }) => {
      for (const [name, value] of [...formData]) {
        if (value === "") formData.delete(name);
        else if (TIMES.some((time) => time === name)) {
          formData.set(name, new Date(`${value}`).toISOString());
        }
      }
    });
  }, []);

  const actions = new Set([...Object.keys(actionMessages[locale]), filters.action || []].flat());
  return (
    <form ref={form} class="audit-filters" action="/admin/audit" role="search">
      <TextField
        id="actor"
        name="actor"
        label={t.actor}
        placeholder={t.actorHint}
        defaultValue={filters.actor}
      />
      <SelectField id="action-filter" name="action" label={t.action}>
        <option value="">{t.any}</option>
        {[...actions].map((action) => (
          <option key={action} value={action} selected={action === filters.action}>
            {actionName(locale, action)}
          </option>
        ))}
      </SelectField>
      <SelectField id="outcome" name="outcome" label={t.outcome}>
        <option value="">{t.any}</option>
        {Object.entries(t.outcomes).map(([outcome, name]) => (
          <option key={outcome} value={outcome} selected={outcome === filters.outcome}>
            {name}
          </option>
        ))}
      </SelectField>
      {TIMES.map((name) => (
        <TextField
          key={name}
          id={name}
          name={name}
          label={t[name]}
          type="datetime-local"
          max="9999-12-31T00:00"
          defaultValue={filters[name]?.slice(0, 16)}
        />
      ))}
      <div class="cluster">
        <Button type="submit" variant="primary">{t.apply}</Button>
        {queryString(filters) !== "" && (
          <LinkButton variant="ghost" href="/admin/audit" aria-current="false">
            {listMessages[locale].clearFilters}
          </LinkButton>
        )}
      </div>
    </form>
  );
}
