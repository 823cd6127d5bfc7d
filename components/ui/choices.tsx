import type { JSX } from "preact";

interface Props<Value extends string> {
  /** Of the radio group; unique on the page. */
  name: string;
  label: string;
  options: readonly { value: Value; title: string; description: string }[];
  value: Value | null;
  onChange(value: Value): void;
}

/** Radio buttons that each say what they do. Styled by choices.css. */
export function Choices<Value extends string>(
  { name, label, options, value: chosen, onChange }: Props<Value>,
): JSX.Element {
  return (
    <div class="choices" role="radiogroup" aria-label={label}>
      {options.map(({ value, title, description }) => (
        <label key={value}>
          <input
            type="radio"
            name={name}
            checked={value === chosen}
            onChange={() => onChange(value)}
          />
          <strong>{title}</strong>
          <small>{description}</small>
        </label>
      ))}
    </div>
  );
}
