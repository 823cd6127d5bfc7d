import { signal } from "@preact/signals";
import type { Match } from "@/lib/users/read/matches.ts";

/** The ticked rows of the user list, by id. Only the browser writes it; a new query empties it. */
export const selection = signal<ReadonlyMap<string, Match>>(new Map());

let lastToggledId: string | undefined;

export function setSelected(users: readonly Match[], selected: boolean): void {
  const next = new Map(selection.peek());
  for (const user of users) {
    if (selected) next.set(user.id, user);
    else next.delete(user.id);
  }
  selection.value = next;
}

export function clearSelection(): void {
  lastToggledId = undefined;
  if (selection.peek().size > 0) selection.value = new Map();
}

/** Toggles a row. With `extend`, every row back to the one toggled before follows it. */
export function toggleSelected(user: Match, rows: readonly Match[], extend: boolean): void {
  const here = rows.findIndex(({ id }) => id === user.id);
  const anchor = extend ? rows.findIndex(({ id }) => id === lastToggledId) : -1;
  const range = anchor < 0
    ? [user]
    : rows.slice(Math.min(here, anchor), Math.max(here, anchor) + 1);
  setSelected(range, !selection.peek().has(user.id));
  lastToggledId = user.id;
}
