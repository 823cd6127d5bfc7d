import type { Mark } from "./chunks.ts";

/** Where an admin left a list. It holds cursors, never rows, and lasts as long as the tab. */
export interface Place {
  href: string;
  marks: Mark[];
  scrollY: number;
  /** Set by a page's "back" link, which the browser counts as a new visit. */
  returning?: boolean;
}

const KEY = "roster:places";

// Storage throws where it is blocked or full; a list then simply opens at its top.
function readPlaces(): Partial<Record<string, Place>> {
  try {
    return JSON.parse(sessionStorage.getItem(KEY) ?? "{}");
  } catch {
    return {};
  }
}

function writePlaces(places: Partial<Record<string, Place>>): void {
  try {
    sessionStorage.setItem(KEY, JSON.stringify(places));
  } catch { /* as above */ }
}

export function savePlace(path: string, place: Place): void {
  writePlaces({ ...readPlaces(), [path]: place });
}

export function forgetPlaces(): void {
  writePlaces({});
}

/** The place to resume, if this visit to `href` is a return rather than a fresh start. */
export function placeToResume(path: string, href: string): Place | undefined {
  const place = readPlaces()[path];
  const [visit] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  return place?.href === href && (place.returning || visit?.type !== "navigate")
    ? place
    : undefined;
}

/** The URL at which the list at `path` was left. Going there next restores its scroll position. */
export function returnTo(path: string): string {
  const place = readPlaces()[path];
  if (place) savePlace(path, { ...place, returning: true });
  return place?.href ?? path;
}
