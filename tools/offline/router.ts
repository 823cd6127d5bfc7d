export interface Match {
  /** The route's key in `Site.routes`. */
  file: string;
  route: string;
  params: Record<string, string>;
}

/** Matches URLs to route files: fixed paths first, with or without a final slash. */
export function createRouter(files: Iterable<string>): (url: URL) => Match | undefined {
  const routes = [...files]
    .filter((file) => !/\/_(app|error|layout|middleware)$/.test(file))
    .map((file) => ({
      file,
      route: file.replace(/\/index$/, "").replace(/\[(\w+)\]/g, ":$1") || "/",
    }));
  const fixed = new Map(routes.filter((r) => !r.route.includes(":")).map((r) => [r.route, r]));
  // "~" sorts last, so a fixed segment wins over a parameter in the same place.
  const rank = ({ route }: { route: string }): string => route.replaceAll(":", "~");
  const patterns = routes.filter((r) => r.route.includes(":"))
    .sort((a, b) => rank(a) < rank(b) ? -1 : 1)
    .map((r) => ({ ...r, pattern: new URLPattern({ pathname: r.route }) }));

  return (url) => {
    const exact = fixed.get(url.pathname.replace(/(?<=.)\/$/, ""));
    if (exact) return { ...exact, params: {} };
    for (const { pattern, ...found } of patterns) {
      const groups = pattern.exec(url)?.pathname.groups;
      if (!groups) continue;
      // Like Fresh, this leaves reserved characters such as %2F and %40 encoded.
      const params = Object.entries(groups).map(([name, text = ""]) => [name, decodeURI(text)]);
      return { ...found, params: Object.fromEntries(params) };
    }
  };
}
