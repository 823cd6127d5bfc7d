import type { ComponentChildren, JSX } from "preact";
import { Button } from "@/components/ui/button.tsx";
import { Icon } from "@/components/ui/icon.tsx";
import { Notice } from "@/components/ui/notice.tsx";
import type { Loading } from "@/lib/browser/use_reply.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { formatAgo, formatDateTime } from "@/lib/i18n/format.ts";
import { helpDeskMessages } from "@/lib/i18n/help_desk.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { explainWrite } from "@/lib/i18n/write_errors.ts";
import type { UserDetail } from "@/lib/users/write/detail.ts";

/** The props of a part of the page that can change the user. */
export interface ActionProps {
  locale: Locale;
  user: UserDetail;
  /** Shows the message, or the mirror's warning in its place, and loads the page's data again. */
  onChanged(message?: string, receipt?: { searchable: boolean }): void;
}

interface RowProps {
  icon: string;
  title: ComponentChildren;
  /** Shown under the title, with a dot between them. Empty ones are left out. */
  facts?: ComponentChildren[];
  /** Badges and buttons. */
  children?: ComponentChildren;
  "data-session-id"?: string;
}

/** An item of a `<ul class="rows">`. */
export function Row({ icon, title, facts = [], children, ...rest }: RowProps): JSX.Element {
  const shown = facts.filter(Boolean);
  return (
    <li {...rest}>
      <Icon path={icon} />
      <div class="row-text">
        <span>{title}</span>
        {shown.length > 0 && (
          <small>{shown.flatMap((fact, at) => at > 0 ? [" · ", fact] : [fact])}</small>
        )}
      </div>
      <div class="cluster">{children}</div>
    </li>
  );
}

/** A row's button. Its accessible name adds `about`, since several rows have the same label. */
export function RowButton(
  { label, about, onClick }: { label: string; about: string; onClick(): void },
): JSX.Element {
  return (
    <Button small class="with-js" aria-label={`${label}: ${about}`} onClick={onClick}>
      {label}
    </Button>
  );
}

/** "5 minutes ago", with the exact time as a tooltip. */
export function Ago({ locale, time }: { locale: Locale; time: string }): JSX.Element {
  return <time dateTime={time} title={formatDateTime(locale, time)}>{formatAgo(locale, time)}
  </time>;
}

/** Draws a reply once it has come. Until then, or if it fails, only this part of the page says so. */
export function Loaded<Value>(
  { locale, reply: { value, failure, retry }, children }: {
    locale: Locale;
    reply: Loading<Value>;
    children(value: Value): ComponentChildren;
  },
): JSX.Element {
  const t = { ...commonMessages[locale], ...helpDeskMessages[locale] };
  if (value !== undefined) return <>{children(value)}</>;
  if (failure) {
    const button = <Button small onClick={retry}>{t.retry}</Button>;
    return (
      <Notice tone="warning" title={t.notLoaded} actions={button}>
        {explainWrite(locale, failure)}
      </Notice>
    );
  }
  return (
    <p class="muted" aria-busy="true">
      <span class="with-js">{t.loading}</span>
      <span class="without-js">{t.needsScript}</span>
    </p>
  );
}
