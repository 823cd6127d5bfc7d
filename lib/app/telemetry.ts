export const LOG_LEVELS = ["info", "warn", "error", "silent"] as const;

export type LogLevel = typeof LOG_LEVELS[number];

type Labels = Readonly<Record<string, string>>;

const SECONDS_BUCKETS = [0.005, 0.025, 0.1, 0.25, 1, 5, Infinity];

function series(name: string, labels: Labels): string {
  const pairs = Object.entries(labels).map(([label, value]) => `${label}=${JSON.stringify(value)}`);
  return pairs.length === 0 ? name : `${name}{${pairs.join(",")}}`;
}

/** Structured logs and Prometheus metrics. Never pass user data: labels and log fields are not redacted. */
export class Telemetry {
  readonly #families = new Map<string, { type: string; values: Map<string, number> }>();

  constructor(private readonly level: LogLevel, private readonly write: (line: string) => void) {}

  log(level: Exclude<LogLevel, "silent">, event: string, fields: object = {}): void {
    if (LOG_LEVELS.indexOf(level) < LOG_LEVELS.indexOf(this.level)) return;
    this.write(JSON.stringify({ time: new Date().toISOString(), level, event, ...fields }));
  }

  count(name: string, labels: Labels = {}, amount = 1): void {
    this.#add(name, "counter", series(name, labels), amount);
  }

  gauge(name: string, labels: Labels, value: number): void {
    this.#values(name, "gauge").set(series(name, labels), value);
  }

  observeSeconds(name: string, labels: Labels, seconds: number): void {
    for (const bound of SECONDS_BUCKETS) {
      const le = bound === Infinity ? "+Inf" : String(bound);
      this.#add(
        name,
        "histogram",
        series(`${name}_bucket`, { ...labels, le }),
        +(seconds <= bound),
      );
    }
    this.#add(name, "histogram", series(`${name}_sum`, labels), seconds);
    this.#add(name, "histogram", series(`${name}_count`, labels), 1);
  }

  /** Every metric of this instance, in Prometheus's text format. */
  exposition(): string {
    return [...this.#families].flatMap(([name, { type, values }]) => [
      `# TYPE ${name} ${type}\n`,
      ...values.entries().map(([key, value]) => `${key} ${value}\n`),
    ]).join("");
  }

  #add(family: string, type: string, key: string, amount: number): void {
    const values = this.#values(family, type);
    values.set(key, (values.get(key) ?? 0) + amount);
  }

  #values(family: string, type: string): Map<string, number> {
    if (!this.#families.has(family)) this.#families.set(family, { type, values: new Map() });
    return this.#families.get(family)!.values;
  }
}
