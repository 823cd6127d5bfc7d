/** Three significant digits, or a whole number where that has more. */
export function figure(value: number): string {
  const digits = Number.isInteger(value) || value >= 100 ? 0 : value >= 10 ? 1 : 2;
  return value.toLocaleString("en", {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
  });
}

/** A table whose columns after the first are aligned right. */
export function markdownTable(
  head: readonly string[],
  rows: readonly (readonly (string | number)[])[],
): string {
  const line = (cells: readonly (string | number)[]): string =>
    `| ${cells.map((cell) => typeof cell === "number" ? figure(cell) : cell).join(" | ")} |\n`;
  return [head, head.map((_, at) => at === 0 ? "---" : "--:"), ...rows].map(line).join("");
}
