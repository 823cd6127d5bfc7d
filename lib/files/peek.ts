/** Reads a stream until its pieces add up to `size`, and gives them along with the whole stream. */
export async function peek<Piece extends { length: number }>(
  source: AsyncIterable<Piece> | Iterable<Piece>,
  size: number,
): Promise<{ head: Piece[]; whole: AsyncGenerator<Piece>; ended: boolean }> {
  const rest = (async function* (): AsyncGenerator<Piece, void> {
    yield* source;
  })();
  const head: Piece[] = [];
  let ended = false;
  for (let length = 0; length < size && !ended;) {
    const next = await rest.next();
    if (next.done) ended = true;
    else length += head[head.push(next.value) - 1]!.length;
  }
  async function* whole(): AsyncGenerator<Piece> {
    try {
      yield* head;
      yield* rest;
    } finally {
      await rest.return();
    }
  }
  return { head, whole: whole(), ended };
}
