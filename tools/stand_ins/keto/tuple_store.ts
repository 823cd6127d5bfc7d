/** A relation tuple, in Keto's own field names. */
export interface Tuple {
  namespace: string;
  object: string;
  relation: string;
  subject_id?: string;
  subject_set?: { namespace: string; object: string; relation: string };
}

function subjectOf({ subject_id: id, subject_set: set }: Partial<Tuple>): string | undefined {
  if (set) return JSON.stringify([set.namespace, set.object, set.relation]);
  return id === undefined ? undefined : JSON.stringify(id);
}

/** Tuples by position. As in Keto, one that is inserted twice is stored twice. */
export class TupleStore {
  /** A deletion leaves a hole, so that positions serve as page tokens. */
  readonly #rows: (Tuple | undefined)[] = [];
  readonly #positionsBySubject = new Map<string | undefined, number[]>();

  insert(tuple: Tuple): void {
    const positions = this.#positionsBySubject.get(subjectOf(tuple)) ?? [];
    positions.push(this.#rows.push(tuple) - 1);
    this.#positionsBySubject.set(subjectOf(tuple), positions);
  }

  delete(filter: Partial<Tuple>): void {
    for (const { position } of this.find(filter)) this.#rows[position] = undefined;
  }

  /** The tuples at or after a position that match; an omitted field matches everything. */
  *find(filter: Partial<Tuple>, from = 0): Generator<{ position: number; tuple: Tuple }> {
    const subject = subjectOf(filter);
    const positions = subject ? this.#positionsBySubject.get(subject) ?? [] : null;
    for (let index = positions ? 0 : from; index < (positions ?? this.#rows).length; index++) {
      const position = positions?.[index] ?? index;
      const tuple = this.#rows[position];
      if (
        tuple && position >= from &&
        (filter.namespace ?? tuple.namespace) === tuple.namespace &&
        (filter.object ?? tuple.object) === tuple.object &&
        (filter.relation ?? tuple.relation) === tuple.relation
      ) yield { position, tuple };
    }
  }
}
