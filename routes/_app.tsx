import { asset } from "fresh/runtime";
import { DemoStrip } from "@/components/shell/demo_strip.tsx";
import { sectionOf } from "@/components/shell/sections.ts";
import { Stylesheet } from "@/components/ui/stylesheet.tsx";
import { withBasePath } from "@/lib/base/base_path.ts";
import "@/lib/browser/link_prefix.ts";
import { define } from "@/lib/http/define.ts";
import { localeOf, themeOf } from "@/lib/i18n/preferences.ts";
import { shellMessages } from "@/lib/i18n/shell.ts";

const SHARED_STYLES = ["base", "controls", "surfaces", "shell"];

export default define.page(function App({ Component, req, url, state }) {
  const locale = localeOf(req);
  const section = sectionOf(url.pathname);
  const { basePath, demoUrl } = state.services.settings;
  return (
    <html lang={locale} data-theme={themeOf(req)} data-base-path={basePath || undefined}>
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta name="robots" content="noindex" />
        <title>{section ? `${shellMessages[locale].sections[section]} · Roster` : "Roster"}</title>
        <link rel="icon" type="image/svg+xml" href={asset(withBasePath("/favicon.svg"))} />
        {SHARED_STYLES.map((name) => <Stylesheet key={name} name={name} />)}
      </head>
      <body class={demoUrl ? "demo" : undefined}>
        {demoUrl && (
          <DemoStrip locale={locale} demoUrl={demoUrl} here={url.pathname + url.search} />
        )}
        <Component />
      </body>
    </html>
  );
});
