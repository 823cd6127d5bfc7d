/** A relation tuple, in Keto's own field names. */
export interface Tuple {
  namespace: string;
  object: string;
  relation: string;
  subject_id?: string;
  subject_set?: { namespace: string; object: string; relation: string };
}

function parseSet(text: string): NonNullable<Tuple["subject_set"]> {
  const [, namespace = "", object = "", relation = ""] = /^([^:]*):([^#]*)#?(.*)$/.exec(text) ?? [];
  return { namespace, object, relation };
}

/** Reads Keto's notation. A subject in parentheses is a subject set, and any other an id. */
export function parseTuple(text: string): Tuple {
  const at = text.indexOf("@");
  const subject = text.slice(at + 1);
  return {
    ...parseSet(text.slice(0, at)),
    ...subject.startsWith("(")
      ? { subject_set: parseSet(subject.slice(1, -1)) }
      : { subject_id: subject },
  };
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

  /** Keto's check without rewrites: whether a chain of at most `depth` tuples reaches the subject. */
  allows({ namespace, object, relation, ...subject }: Tuple, depth: number): boolean {
    return depth > 0 &&
      this.find({ namespace, object, relation }).some(({ tuple }) =>
        subjectOf(tuple) === subjectOf(subject) ||
        (!!tuple.subject_set && this.allows({ ...tuple.subject_set, ...subject }, depth - 1))
      );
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
