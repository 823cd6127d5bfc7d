import type { JSX } from "preact";
import { Avatar } from "@/components/ui/avatar.tsx";
import { Badge } from "@/components/ui/badge.tsx";
import { Checkbox } from "@/components/ui/field.tsx";
import { compareMessages } from "@/lib/i18n/compare.ts";
import { Differences } from "./differences.tsx";
import { KIND_TONES, type Look, type ShownRow } from "./look.ts";

function TableRow<AnyRow extends ShownRow>(
  { row, look }: { row: AnyRow; look: Look<AnyRow> },
): JSX.Element {
  const { locale, selection } = look;
  const t = compareMessages[locale];
  const name = row.name || row.email || row.kratosId || row.copyId || "";
  return (
    <tr data-kind={row.kind} class={selection?.ids.has(row.id) ? "is-selected" : undefined}>
      {selection && (
        <td class="compare-pick">
          {selection.allows(row) && (
            <Checkbox
              aria-label={t.select(name)}
              checked={selection.ids.has(row.id)}
              onChange={({ currentTarget }) => selection.set([row], currentTarget.checked)}
            />
          )}
        </td>
      )}
      <td class="compare-user">
        <div class="identity">
          <Avatar id={row.id} name={name} />
          <div title={row.copyId ? `${look.copy}: ${row.copyId}` : undefined}>
            {row.kratosId
              ? <a href={`/admin/users/${row.kratosId}`}>{name}</a>
              : <span>{name}</span>}
            {row.name && <small>{row.email}</small>}
          </div>
        </div>
      </td>
      <td class="compare-kind">
        <Badge tone={KIND_TONES[row.kind]} dot>{t.kinds[row.kind]}</Badge>
        {row.matchedBy === "email" && <small class="muted">{t.byEmail}</small>}
      </td>
      <td class="compare-fields">
        {row.differences.length > 0 && (
          <Differences locale={locale} copy={look.copy} differences={row.differences} />
        )}
      </td>
      <td class="compare-last">{look.lastColumn.cell(row)}</td>
    </tr>
  );
}

/** Shows `page`. Selecting all takes every one of `rows`, on this page or not. */
export function RowTable<AnyRow extends ShownRow>(
  { rows, page, look }: { rows: AnyRow[]; page: AnyRow[]; look: Look<AnyRow> },
): JSX.Element {
  const { selection } = look;
  const t = compareMessages[look.locale];
  const allowed = selection ? rows.filter(selection.allows) : [];
  const chosen = allowed.filter(({ id }) => selection?.ids.has(id)).length;
  return (
    <table class={`table compare-table${selection ? " has-selection" : ""}`}>
      <thead>
        <tr>
          {selection && (
            <td class="compare-pick">
              <Checkbox
                checked={chosen > 0 && chosen === allowed.length}
                indeterminate={chosen > 0 && chosen < allowed.length}
                disabled={allowed.length === 0}
                onChange={({ currentTarget }) => selection.set(allowed, currentTarget.checked)}
              >
                <span class="select-all">{t.selectAll}</span>
              </Checkbox>
            </td>
          )}
          <th scope="col" class="compare-user">{t.user}</th>
          <th scope="col" class="compare-kind">{t.result}</th>
          <th scope="col" class="compare-fields">
            <div class="difference-heads">
              <span>{t.field}</span>
              <span>Kratos</span>
              <span>{look.copy}</span>
            </div>
          </th>
          <th scope="col" class="compare-last">{look.lastColumn.title}</th>
        </tr>
      </thead>
      <tbody>{page.map((row) => <TableRow key={row.id} row={row} look={look} />)}</tbody>
    </table>
  );
}
