/**
 * A streamed response body with backpressure. The first piece is awaited here, so an early error
 * gets an ordinary error reply. A later one aborts the connection, so the client sees a failure.
 */
export async function streamText(
  pieces: AsyncGenerator<string>,
): Promise<ReadableStream<Uint8Array<ArrayBuffer>>> {
  const encoder = new TextEncoder();
  let first: IteratorResult<string> | null = await pieces.next();
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const { done, value } = first ?? await pieces.next();
      first = null;
      if (done) controller.close();
      else controller.enqueue(encoder.encode(value));
    },
    async cancel(): Promise<void> {
      await pieces.return(undefined);
    },
  });
}
