/** The values of an NDJSON reply as they arrive. Blank lines and an unfinished last one are left out. */
export async function* jsonLines<Value>(response: Response): AsyncGenerator<Value> {
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "", piece; !(piece = await reader.read()).done;) {
    const lines = (rest + piece.value).split("\n");
    rest = lines.pop()!;
    for (const line of lines) if (line) yield JSON.parse(line);
  }
}
