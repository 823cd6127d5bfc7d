import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { LinkButton } from "@/components/ui/button.tsx";
import { DOWNLOAD } from "@/components/ui/icons.ts";
import { download } from "@/lib/browser/download.ts";
import { listQuery } from "@/lib/browser/list_query.ts";
import { acceptReport, mirrorReport } from "@/lib/browser/mirror.ts";
import { plainApi } from "@/lib/browser/request.ts";
import { useLazy } from "@/lib/browser/use_lazy.ts";
import type { transferMessages } from "@/lib/i18n/transfer.ts";
import type { MirrorReport } from "@/lib/mirror/report.ts";

interface Props {
  query: string;
  text: typeof transferMessages.en.export;
}

/** Downloads the list as it is filtered now, after a warning if the mirror is not ready. */
export default function ExportButton({ query, text }: Props): JSX.Element {
  const [warning, setWarning] = useState("");
  const lazy = useLazy(warning !== "", () => import("@/components/users/export_warning.tsx"));
  const href = `/v1/admin/users/export?${listQuery.value ?? query}`;
  const close = (): void => setWarning("");

  function start(): void {
    close();
    download(href);
  }

  async function check(event: Event): Promise<void> {
    event.preventDefault();
    await plainApi<MirrorReport>("/v1/admin/mirror").then(acceptReport, () => {});
    const status = mirrorReport.value?.mirrorStatus ?? "ready";
    if (status === "ready") start();
    else setWarning(text.warning[status]);
  }

  return (
    <>
      <LinkButton href={href} icon={DOWNLOAD} onClick={check}>{text.button}</LinkButton>
      {lazy && (
        <lazy.ExportWarning text={text} warning={warning} onClose={close} onConfirm={start} />
      )}
    </>
  );
}
