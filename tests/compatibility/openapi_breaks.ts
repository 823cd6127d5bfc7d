/** Finds what a new OpenAPI document takes away from a program that was written against an old one. */

type Direction = "request" | "reply";

const UPPER_BOUNDS = ["maximum", "maxLength", "maxItems"];
const LOWER_BOUNDS = ["minimum", "minLength", "minItems"];

/** A union as its members, each with one type. */
function alternatives({ anyOf, oneOf, ...schema }) {
  if (anyOf ?? oneOf) return (anyOf ?? oneOf).flatMap((one) => alternatives({ ...schema, ...one }));
  return [schema.type].flat().map((type) => ({ ...schema, type }));
}

const valuesOf = (schema) => "const" in schema ? [schema.const] : schema.enum;

function* requestBreaks(old, now, at) {
  if (valuesOf(now) && !valuesOf(old)) yield `${at} takes only some values`;
  if (now.pattern && now.pattern !== old.pattern) yield `${at} has another pattern`;
  if ("default" in old && JSON.stringify(old.default) !== JSON.stringify(now.default)) {
    yield `${at} has another default`;
  }
  for (const key of UPPER_BOUNDS) {
    if (now[key] < (old[key] ?? Infinity)) yield `${at} has a lower ${key}`;
  }
  for (const key of LOWER_BOUNDS) {
    if (now[key] > (old[key] ?? -Infinity)) yield `${at} has a higher ${key}`;
  }
  for (const name of now.required ?? []) {
    if (!old.required?.includes(name)) yield `${at}.${name} is now required`;
  }
}

function* alternativeBreaks(old, now, direction: Direction, at) {
  if (now.type && now.type !== old.type) yield `${at} is no longer ${old.type}`;
  for (const value of valuesOf(old) ?? []) {
    if (valuesOf(now)?.includes(value) === false) yield `${at} lost the value ${value}`;
  }
  if (direction === "request") yield* requestBreaks(old, now, at);
  for (const name of direction === "reply" ? old.required ?? [] : []) {
    if (now.properties?.[name] && !now.required?.includes(name)) {
      yield `${at}.${name} may now be absent`;
    }
  }
  for (const [name, property] of Object.entries(old.properties ?? {})) {
    yield* schemaBreaks(property, now.properties?.[name], direction, `${at}.${name}`);
  }
  for (const key of ["items", "additionalProperties"]) {
    if (old[key] && now[key]) yield* schemaBreaks(old[key], now[key], direction, `${at}[]`);
  }
}

function schemaBreaks(old, now, direction: Direction, at: string): string[] {
  if (!now) return [`${at} is gone`];
  const [before, after] = [alternatives(old), alternatives(now)];
  const lost = before.flatMap((one) =>
    after.map((other) => [...alternativeBreaks(one, other, direction, at)])
      .reduce((closest, breaks) => breaks.length < closest.length ? breaks : closest)
  );
  const isKnown = ({ type }) => before.some((one) => !one.type || one.type === type);
  const gained = direction === "reply" ? after.filter((one) => !isKnown(one)) : [];
  return [...lost, ...gained.map(({ type }) => `${at} may now be ${type ?? "anything"}`)];
}

function contentBreaks(old, now, direction: Direction, at: string): string[] {
  if (old && !now) return [`${at} is gone`];
  return Object.entries(old?.content ?? {}).flatMap(([type, { schema = {} }]) => {
    const content = now.content?.[type];
    return schemaBreaks(schema, content && (content.schema ?? {}), direction, at);
  });
}

const asObject = (parameters) => ({
  properties: Object.fromEntries(parameters.map(({ name, schema }) => [name, schema])),
  required: parameters.filter(({ required }) => required).map(({ name }) => name),
});

function operationBreaks(old, now, at: string): string[] {
  if (!now) return [`${at} is gone`];
  const names = ({ operationId, security }) => JSON.stringify([operationId, security]);
  return [
    ...names(old) === names(now) ? [] : [`${at} has another id or security`],
    ...schemaBreaks(asObject(old.parameters), asObject(now.parameters), "request", `${at} query`),
    ...contentBreaks(old.requestBody, now.requestBody, "request", `${at} body`),
    ...Object.entries(old.responses).flatMap(([status, reply]) =>
      contentBreaks(reply, now.responses[status], "reply", `${at} ${status}`)
    ),
  ];
}

export function openApiBreaks(old, now): string[] {
  const error = ({ components }) => components.responses.Error;
  return [
    ...Object.entries(old.paths).flatMap(([path, methods]) =>
      Object.entries(methods).flatMap(([method, operation]) =>
        operationBreaks(operation, now.paths[path]?.[method], `${method.toUpperCase()} ${path}`)
      )
    ),
    ...contentBreaks(error(old), error(now), "reply", "an error"),
  ];
}
