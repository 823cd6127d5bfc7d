import type { JSX } from "preact";
import { Button } from "@/components/ui/button.tsx";
import { controlProps, Field, SelectField } from "@/components/ui/field.tsx";
import type { ImportChoices } from "@/lib/browser/import_run.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { columnLabel } from "@/lib/i18n/import.ts";
import { importColumnMessages } from "@/lib/i18n/import_columns.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import type { FileReport } from "@/lib/users/import_export/import_report.ts";
import { isStatus, STATUSES } from "@/lib/users/model/summary.ts";

const IGNORE = "-";

interface Props {
  locale: Locale;
  report: FileReport;
  /** Every field that a column can fill. */
  fields: readonly string[];
  choices: ImportChoices;
  /** The choices differ from those that the rows were checked with. */
  isEdited: boolean;
  onEdit(choices: ImportChoices): void;
  onCheck(choices: ImportChoices): void;
}

function ColumnRow(
  { locale, fields, choices, onEdit, column }: Props & { column: FileReport["columns"][number] },
): JSX.Element {
  const t = importColumnMessages[locale];
  const { heading, samples } = column;
  const isChosen = Object.hasOwn(choices.columns ?? {}, heading);
  const isUndecided = column.mayDisable && !isChosen;
  const field = isChosen ? choices.columns![heading] : column.field;
  const choose = (value: string): void =>
    onEdit({
      ...choices,
      columns: { ...choices.columns, [heading]: value === IGNORE ? null : value },
    });
  return (
    <tr data-column={heading} data-ignored={!field && !isUndecided || undefined}>
      <th scope="row">{heading}</th>
      <td class="import-samples">
        {samples?.map((sample) => <span key={sample}>{sample}</span>)}
        {!samples?.length && <em>{samples ? t.empty : t.secret}</em>}
      </td>
      <td>
        <select
          class="input"
          aria-label={t.fieldOf(heading)}
          aria-invalid={isUndecided || undefined}
          value={isUndecided ? "" : field ?? IGNORE}
          onChange={({ currentTarget }) => choose(currentTarget.value)}
        >
          {isUndecided && <option value="" disabled>{t.choose}</option>}
          <option value={IGNORE}>{t.ignore}</option>
          {fields.map((it) => <option key={it} value={it}>{columnLabel(locale, it)}</option>)}
        </select>
        {isUndecided && <p class="field-error">{t.mayDisable}</p>}
      </td>
    </tr>
  );
}

function StatusWords({ locale, report, choices, onEdit }: Props): JSX.Element | null {
  const t = importColumnMessages[locale];
  const chosen = new Map(Object.entries(choices.statuses ?? {}));
  const words = [...new Set([...chosen.keys(), ...report.unknownStatuses])].sort();
  if (words.length === 0) return null;
  function choose(word: string, status: string): void {
    if (isStatus(status)) chosen.set(word, status);
    else chosen.delete(word);
    onEdit({ ...choices, statuses: Object.fromEntries(chosen) });
  }
  return (
    <fieldset class="import-choices">
      <legend>{t.statusWords}</legend>
      {words.map((word, at) => (
        <SelectField
          key={word}
          id={`status-word-${at}`}
          label={t.means(word)}
          value={chosen.get(word) ?? ""}
          onChange={({ currentTarget }) => choose(word, currentTarget.value)}
        >
          <option value="">{t.failRows}</option>
          {STATUSES.map((it) => (
            <option key={it} value={it}>{commonMessages[locale].status[it]}</option>
          ))}
        </SelectField>
      ))}
    </fieldset>
  );
}

function FirebaseField({ locale, choices, onEdit }: Props): JSX.Element {
  const t = importColumnMessages[locale];
  const labelling = { id: "firebase-hash-config", hint: t.firebaseHint };
  return (
    <div class="import-choices import-choices-wide">
      <Field {...labelling} label={t.firebase}>
        <textarea
          class="input"
          {...controlProps(labelling)}
          rows={4}
          autocomplete="off"
          spellcheck={false}
          placeholder="hash_config { … }"
          value={choices.firebaseHashConfig ?? ""}
          onInput={({ currentTarget }) =>
            onEdit({ ...choices, firebaseHashConfig: currentTarget.value })}
        />
      </Field>
    </div>
  );
}

/** How the file was read, with a control for each choice. */
export function ColumnsCard(props: Props): JSX.Element {
  const { locale, report: { source, sheet, otherSheets, columns }, choices, isEdited, onCheck } =
    props;
  const t = importColumnMessages[locale];
  const undecidedFirst = columns.toSorted((a, b) => Number(b.mayDisable) - Number(a.mayDisable));
  const ignored = columns.filter(({ field, mayDisable }) => !field && !mayDisable);
  return (
    <section class="card import-columns">
      <header class="card-header">
        <div>
          <h2>{t.title}</h2>
          <p class="muted">{source ? t.fromSource(source) : t.description}</p>
          {ignored.length > 0 && !isEdited && (
            <p class="import-ignored">
              <strong>{t.ignored}</strong> {ignored.map(({ heading }) => heading).join(", ")}
            </p>
          )}
        </div>
        {sheet !== null && otherSheets.length > 0 && (
          <SelectField
            id="import-sheet"
            label={t.sheet}
            value={sheet}
            onChange={({ currentTarget }) => onCheck({ sheet: currentTarget.value })}
          >
            {[sheet, ...otherSheets].sort().map((name) => (
              <option key={name} value={name}>{name}</option>
            ))}
          </SelectField>
        )}
      </header>
      <div class="card-flush">
        <table class="table">
          <thead>
            <tr>
              <th scope="col">{t.heading}</th>
              <th scope="col">{t.samples}</th>
              <th scope="col">{t.field}</th>
            </tr>
          </thead>
          <tbody>
            {undecidedFirst.map((column) => (
              <ColumnRow key={column.heading} {...props} column={column} />
            ))}
          </tbody>
        </table>
      </div>
      <StatusWords {...props} />
      {source === "Firebase" && <FirebaseField {...props} />}
      {isEdited && (
        <footer class="cluster">
          <span class="muted" role="status">{t.edited}</span>
          <Button variant="primary" onClick={() => onCheck(choices)}>{t.apply}</Button>
        </footer>
      )}
    </section>
  );
}
