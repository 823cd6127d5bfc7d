// Calendar days in the browser's time zone, as the users query takes them.

function twoDigits(value: number): string {
  return String(value).padStart(2, "0");
}

/** The day on which a time falls, such as `2026-03-01`; empty for a text that is no time. */
export function localDay(time: string): string {
  const date = new Date(time);
  if (Number.isNaN(date.getTime())) return "";
  const year = String(date.getFullYear()).padStart(4, "0");
  return `${year}-${twoDigits(date.getMonth() + 1)}-${twoDigits(date.getDate())}`;
}

/** When a day starts, such as `2026-03-01T00:00:00+09:00`. Summer time can make that 01:00. */
export function startOfLocalDay(day: string): string {
  const start = new Date(`${day}T00:00`);
  const clock = (minutes: number): string =>
    `${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}`;
  const offset = -Math.round(start.getTimezoneOffset());
  const zone = `${offset < 0 ? "-" : "+"}${clock(Math.abs(offset))}`;
  return `${day}T${clock(start.getHours() * 60 + start.getMinutes())}:00${zone}`;
}
