import { withBasePath } from "@/lib/base/base_path.ts";

/** Long enough for any browser to have read the blob. */
const BLOB_LIFE_MS = 60_000;

/** Has the browser save a URL, under the server's name for it unless given another. */
export function download(href: string, fileName = ""): void {
  Object.assign(document.createElement("a"), { href: withBasePath(href), download: fileName })
    .click();
}

export function downloadBlob(blob: Blob, fileName: string): void {
  const href = URL.createObjectURL(blob);
  download(href, fileName);
  setTimeout(() => URL.revokeObjectURL(href), BLOB_LIFE_MS);
}
