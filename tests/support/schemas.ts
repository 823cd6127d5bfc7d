/** Parts of made-up identity schemas. */

export const text = { type: "string" };

export const identifier = {
  ...text,
  "ory.sh/kratos": { credentials: { password: { identifier: true } } },
};

export const email = { ...identifier, format: "email" };

export function object(properties: object, more: object = {}) {
  return { type: "object", properties, ...more };
}

export function schemaOf(traits: object, more: object = {}) {
  return object({ traits: object(traits, more) });
}
