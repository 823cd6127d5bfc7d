/**
 * Lists in one cell: `a; b` for texts and `slug:title; slug` for appointments. A list that would
 * not read back from that form is written as JSON instead.
 */
import { z } from "zod";

/** A tenant as a cell names it, and the title held there. */
export type AppointmentCell = [tenant: string, title: string | null];

const textsSchema = z.array(z.string());
const appointmentsSchema = z.array(z.tuple([z.string(), z.string().nullable()]));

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

function plainOrJson<Item>(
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
  return plainOrJson(texts, texts.join("; "), readTexts);
}

export function readAppointments(cell: string): AppointmentCell[] {
  return fromJson(cell, appointmentsSchema) ?? split(cell, /[;\r\n]/).map((item) => {
    const [tenant, ...title] = item.split(":");
    return [tenant!.trim(), title.join(":").trim() || null];
  });
}

export function writeAppointments(appointments: AppointmentCell[]): string {
  const plain = appointments.map(([tenant, title]) =>
    title === null ? tenant : `${tenant}:${title}`
  );
  return plainOrJson(appointments, plain.join("; "), readAppointments);
}
