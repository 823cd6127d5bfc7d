import type { ComponentChildren, InputHTMLAttributes, JSX, SelectHTMLAttributes } from "preact";

export interface Labelling {
  /** Unique on the page. */
  id: string;
  label: ComponentChildren;
  hint?: ComponentChildren;
  error?: ComponentChildren;
}

/** What ties a control of your own to the `Field` around it. */
export function controlProps(
  { id, hint, error }: Omit<Labelling, "label">,
): { id: string; "aria-invalid"?: true; "aria-describedby"?: string } {
  return {
    id,
    "aria-invalid": error ? true : undefined,
    "aria-describedby": error || hint ? `${id}-note` : undefined,
  };
}

/** A label above a control, and below it the error or else the hint. */
export function Field(
  { id, label, hint, error, children }: Labelling & { children: ComponentChildren },
): JSX.Element {
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {children}
      {(error || hint) && (
        <p
          id={`${id}-note`}
          class={error ? "field-error" : "field-hint"}
          role={error ? "alert" : undefined}
        >
          {error || hint}
        </p>
      )}
    </div>
  );
}

export function TextField(
  { id, label, hint, error, ...rest }: Labelling & InputHTMLAttributes<HTMLInputElement>,
): JSX.Element {
  return (
    <Field {...{ id, label, hint, error }}>
      <input class="input" {...controlProps({ id, hint, error })} {...rest} />
    </Field>
  );
}

export function SelectField(
  { id, label, hint, error, ...rest }: Labelling & SelectHTMLAttributes<HTMLSelectElement>,
): JSX.Element {
  return (
    <Field {...{ id, label, hint, error }}>
      <select class="input" {...controlProps({ id, hint, error })} {...rest} />
    </Field>
  );
}

export function Checkbox(
  { children, ...rest }: InputHTMLAttributes<HTMLInputElement>,
): JSX.Element {
  return (
    <label class="checkbox">
      <input type="checkbox" {...rest} />
      {children}
    </label>
  );
}
