import { figure } from "./markdown.ts";

const [WIDTH, LEFT, TOP, ROW] = [820, 300, 64, 17];
const DECADES = [0.1, 1, 10, 100, 1000, 10_000];
const COLOURS = { roster: "#4f46e5", postgres: "#d97706" };

function x(ms: number): string {
  const share = Math.log10(ms / DECADES[0]!) / (DECADES.length - 1);
  return (LEFT + Math.max(share, 0) * (WIDTH - LEFT - 40)).toFixed(1);
}

/** Each query's time for Roster and PostgreSQL, on a logarithmic scale, as SVG. */
export function chart(
  users: number,
  times: readonly { label: string; roster: number; postgres: number }[],
): string {
  const queryTimes = times.toSorted((a, b) => b.postgres - a.postgres);
  const height = TOP + queryTimes.length * ROW + 10;
  const grid = DECADES.map((ms) =>
    `<path d="M${x(ms)} ${TOP - 10}V${height - 10}" stroke="#e5e7eb"/>` +
    `<text x="${x(ms)}" y="${TOP - 16}" text-anchor="middle">${ms.toLocaleString("en")} ms</text>`
  );
  const rows = queryTimes.map(({ label, roster, postgres }, at) => {
    const y = TOP + at * ROW;
    return `<text x="${LEFT - 12}" y="${y + 4}" text-anchor="end">${label}</text>` +
      `<path d="M${x(roster)} ${y}H${x(postgres)}" stroke="#d1d5db" stroke-width="2"/>` +
      `<circle cx="${x(postgres)}" cy="${y}" r="4" fill="${COLOURS.postgres}"/>` +
      `<circle cx="${x(roster)}" cy="${y}" r="4" fill="${COLOURS.roster}"/>`;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="12" fill="#374151">`,
    `<rect width="100%" height="100%" fill="#fff"/>`,
    `<text x="16" y="24" font-size="15">A page of 50 with its count, among ${
      figure(users)
    } users: ` +
    `<tspan fill="${COLOURS.roster}">● Roster</tspan> <tspan fill="${COLOURS.postgres}">● PostgreSQL</tspan></text>`,
    ...grid,
    ...rows,
    "</svg>\n",
  ].join("\n");
}
