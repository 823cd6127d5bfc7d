import type { JSX } from "preact";
import { CountHeadings } from "@/components/tenants/count_cells.tsx";
import { TreeBranch } from "@/components/tenants/tree_branch.tsx";
import type { ListStart } from "@/lib/browser/paged_list.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { tenantsMessages } from "@/lib/i18n/tenants.ts";
import type { TenantPage } from "@/lib/tenants/list.ts";

export default function TenantTree(
  { locale, start }: { locale: Locale; start: ListStart<TenantPage> },
): JSX.Element {
  const t = tenantsMessages[locale];
  return (
    <div class="list tree">
      <table class="table list-table tenant-table" aria-label={t.title}>
        <thead>
          <tr>
            <th scope="col">{t.name}</th>
            <th scope="col" class="col-slug">{t.slug}</th>
            <CountHeadings locale={locale} />
          </tr>
        </thead>
        <tbody>
          <TreeBranch start={start} locale={locale} depth={0} />
        </tbody>
      </table>
    </div>
  );
}
