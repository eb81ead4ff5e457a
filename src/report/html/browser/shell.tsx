import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { Help } from "./help.js";
import { useKeys } from "./keys.js";
import { counted } from "./parts.js";
import { adjust, linkTo, type Route } from "./route.js";
import { index } from "./store.js";
import { stepRow } from "./table.js";

export interface Tab {
  key: string;
  name: string;
  /** What its search looks at. */
  searches: string;
}

interface Props {
  route: Route;
  tabs: Tab[];
  tab: Tab;
  onSearch(words: string): void;
  help: VNode;
  children: ComponentChildren;
}

const PREFERS_DARK = matchMedia("(prefers-color-scheme: dark)");

function themeOf({ theme }: Route): string {
  return theme || (index.isDark || PREFERS_DARK.matches ? "dark" : "light");
}

/** What every page has: the tabs, the search, the theme and the help. */
export function Shell({ route, tabs, tab, onSearch, help: helpText, children }: Props): VNode {
  const search = useRef<HTMLInputElement>(null);
  const help = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const paint = (): void => {
      document.documentElement.dataset.theme = themeOf(route);
    };
    paint();
    PREFERS_DARK.onchange = paint;
    document.title = [route.path || (tab.key && tab.name), index.title].filter(Boolean).join(" · ");
  }, [route.theme, route.path, tab]);

  const switchTheme = (): void => adjust({ theme: themeOf(route) === "dark" ? "light" : "dark" });
  useKeys({ "/": () => search.current?.select(), "?": () => help.current?.showModal(), t: switchTheme });
  const onSearchKey = (event: KeyboardEvent): void => {
    if (event.key === "Escape") adjust({ q: "" });
    else if (event.key === "Enter" || event.key === "ArrowDown") stepRow(1);
    else return;
    event.preventDefault();
    search.current?.blur();
  };
  return (
    <>
      <header>
        <h1>
          <a href={linkTo(route, { q: "" })}>{index.title}</a>
        </h1>
        <nav class="tabs" aria-label="Views">
          {tabs.map(({ key, name }) => (
            <a key={key} href={linkTo(route, { view: key })} aria-current={key === tab.key ? "page" : undefined}>
              {name}
              {key === "inputs" && index.diagnostics.length > 0 && (
                <span class="pill" title={counted(index.diagnostics.length, "warning")}>
                  {index.diagnostics.length}
                </span>
              )}
            </a>
          ))}
        </nav>
        <input
          ref={search}
          type="search"
          aria-label="Search"
          placeholder={`Search ${tab.searches}  /`}
          spellcheck={false}
          value={route.q}
          onInput={({ currentTarget: { value } }) => onSearch(value)}
          onKeyDown={onSearchKey}
        />
        <button type="button" title="Light or dark theme (t)" aria-label="Switch theme" onClick={switchTheme}>
          ◑
        </button>
        <button type="button" title="Keys and marks (?)" aria-label="Help" onClick={() => help.current?.showModal()}>
          ?
        </button>
      </header>
      {children}
      <Help dialog={help}>{helpText}</Help>
    </>
  );
}
