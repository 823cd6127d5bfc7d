import type { JSX } from "preact";
import type { ListPage } from "@/lib/browser/use_list_page.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { usersMessages } from "@/lib/i18n/users.ts";
import { STATUSES } from "@/lib/users/model/summary.ts";
import type { UserPage } from "@/lib/users/read/item.ts";

export function StatusFilter(
  { page, locale }: { page: ListPage<UserPage>; locale: Locale },
): JSX.Element {
  const t = usersMessages[locale];
  const current = page.list.params.value.status;
  return (
    <div class="segmented" role="group" aria-label={t.status}>
      {(["", ...STATUSES] as const).map((status) => (
        <a
          key={status}
          aria-current={status === current ? "true" : "false"}
          {...page.link({ status })}
        >
          {status ? commonMessages[locale].status[status] : t.allStatuses}
        </a>
      ))}
    </div>
  );
}
