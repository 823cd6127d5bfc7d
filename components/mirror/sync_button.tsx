import type { JSX } from "preact";
import { Button } from "@/components/ui/button.tsx";
import { REFRESH } from "@/components/ui/icons.ts";
import { requestSync, syncRequested } from "@/lib/browser/mirror.ts";
import { failureOf } from "@/lib/browser/request.ts";
import { toast } from "@/lib/browser/toast.ts";
import { bannerMessages } from "@/lib/i18n/banner.ts";
import { explainStatus } from "@/lib/i18n/errors.ts";
import type { Locale } from "@/lib/i18n/locale.ts";

export function SyncButton({ locale, running }: { locale: Locale; running: boolean }): JSX.Element {
  const t = bannerMessages[locale];
  const busy = running || syncRequested.value;

  function explain(error: unknown): void {
    const { status, message } = failureOf(error);
    toast(`${t.syncRefused}: ${message || explainStatus(locale, status)[0]}`, "danger");
  }

  return (
    <Button
      class="with-js"
      icon={REFRESH}
      busy={busy}
      onClick={() => requestSync().catch(explain)}
    >
      {busy ? t.syncing : t.syncNow}
    </Button>
  );
}
