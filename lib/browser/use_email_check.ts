import { useEffect, useState } from "preact/hooks";
import type { EmailAvailability } from "@/lib/users/write/availability.ts";
import { api } from "./api.ts";

const PAUSE_MS = 250;

/** Whether an address is free, asked as it is typed. Null if there is nothing to ask, or no answer. */
export function useEmailCheck(email: string, userId = ""): EmailAvailability | "checking" | null {
  const [last, setLast] = useState<{ email: string; answer: EmailAvailability | null }>();
  const isWhole = /^[^\s@]+@[^\s@]+\.[^\s@]{2,}$/.test(email);

  useEffect(() => {
    if (!isWhole) return;
    const request = new AbortController();
    const timer = setTimeout(async () => {
      const path = `/v1/admin/email-availability?${new URLSearchParams({ email, userId })}`;
      // Saving checks again, so a failed check is not shown.
      const answer = await api<EmailAvailability>(path, { signal: request.signal }).catch(() =>
        null
      );
      if (!request.signal.aborted) setLast({ email, answer });
    }, PAUSE_MS);
    return () => {
      clearTimeout(timer);
      request.abort();
    };
  }, [email]);

  if (!isWhole) return null;
  return last?.email === email ? last.answer : "checking";
}
