/**
 * Lists in one cell: `a; b` for texts and `slug:title; slug` for appointments. A list that would
 * not read back from that form is written as JSON instead.
 */
import { z } from "zod";

/** A tenant as a cell names it, and the title held there. */
export type Post = [tenant: string, title: string | null];

const textsSchema = z.array(z.string());
const postsSchema = z.array(z.tuple([z.string(), z.string().nullable()]));

function fromJson<Item>(cell: string, schema: z.ZodType<Item[]>): Item[] | null {
  try {
    return cell.startsWith("[") ? schema.parse(JSON.parse(cell)) : null;
  } catch {
    return null;
  }
}

function split(cell: string, separator: RegExp): string[] {
  return cell.split(separator).map((item) => item.trim()).filter(Boolean);
}

function plainIfFaithful<Item>(
  items: Item[],
  plain: string,
  read: (cell: string) => Item[],
): string {
  if (items.length === 0) return "";
  const json = JSON.stringify(items);
  return JSON.stringify(read(plain)) === json ? plain : json;
}

export function readTexts(cell: string): string[] {
  return fromJson(cell, textsSchema) ?? split(cell, /[;,\r\n]/);
}

export function writeTexts(texts: string[]): string {
  return plainIfFaithful(texts, texts.join("; "), readTexts);
}

export function readPosts(cell: string): Post[] {
  return fromJson(cell, postsSchema) ?? split(cell, /[;\r\n]/).map((item) => {
    const [tenant, ...title] = item.split(":");
    return [tenant!.trim(), title.join(":").trim() || null];
  });
}

export function writePosts(posts: Post[]): string {
  const plain = posts.map(([tenant, title]) => title === null ? tenant : `${tenant}:${title}`);
  return plainIfFaithful(posts, plain.join("; "), readPosts);
}
