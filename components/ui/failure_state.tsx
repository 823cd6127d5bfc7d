import type { JSX } from "preact";
import type { Failure } from "@/lib/browser/request.ts";
import { commonMessages } from "@/lib/i18n/common.ts";
import { explainStatus, filterNotIndexed } from "@/lib/i18n/errors.ts";
import type { Locale } from "@/lib/i18n/locale.ts";
import { Button, LinkButton } from "./button.tsx";
import { EmptyState } from "./empty_state.tsx";
import { ALERT, LOCK, REFRESH, SEARCH } from "./icons.ts";

interface Props {
  locale: Locale;
  failure: Failure;
  /** The path and query to come back to. */
  here: string;
  /** Retries without loading the page again. */
  onRetry?(): void;
  /** Offered where trying again cannot help. */
  wayOut: JSX.Element | null;
  heading?: "h1" | "h2";
}

function Remedy({ locale, failure: { status }, here, onRetry, wayOut }: Props): JSX.Element | null {
  const t = commonMessages[locale];
  if (status === 401) {
    const href = `/sign-in?return_to=${encodeURIComponent(here)}`;
    return <LinkButton variant="primary" href={href}>{t.signIn}</LinkButton>;
  }
  if (status === 403) {
    return (
      <form class="cluster" method="post" action="/sign-out">
        {wayOut}
        <Button type="submit">{t.signOut}</Button>
      </form>
    );
  }
  if (status >= 400 && status < 500 && status !== 429) return wayOut;

  function retry(event: Event): void {
    if (onRetry) event.preventDefault();
    onRetry?.();
  }
  return (
    <LinkButton href={here} icon={REFRESH} onClick={retry} aria-current="false">
      {t.retry}
    </LinkButton>
  );
}

/** Says what failed, in the admin's language and in the server's words, and offers the remedy. */
export function FailureState(props: Props): JSX.Element {
  const { status, message, reason } = props.failure;
  const [title, advice] = reason === "filter_not_indexed"
    ? filterNotIndexed[props.locale]
    : explainStatus(props.locale, status);
  const icon = status === 404 ? SEARCH : status === 401 || status === 403 ? LOCK : ALERT;
  return (
    <div role="alert">
      <EmptyState
        icon={icon}
        title={title}
        tone={icon === ALERT ? "danger" : "neutral"}
        heading={props.heading}
        actions={<Remedy {...props} />}
      >
        <p>{advice}</p>
        {message && <code class="cause" lang="en">{message}</code>}
      </EmptyState>
    </div>
  );
}
