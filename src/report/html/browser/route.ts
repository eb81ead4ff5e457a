// All that says what is on the screen is in the URL's fragment, so any view can be linked to.

import { useLayoutEffect, useState } from "preact/hooks";

const KEYS = ["view", "path", "line", "q", "sort", "list", "open", "show", "test", "heat", "theme"] as const;

/** What holds from one page to the next. */
const LASTING = ["q", "sort", "list", "open", "heat", "theme"] as const;

/** An absent part is empty. */
export type Route = Record<(typeof KEYS)[number], string>;

const listeners = new Set<() => void>();

export function currentRoute(): Route {
  const parts = new URLSearchParams(location.hash.slice(1));
  return Object.fromEntries(KEYS.map((key) => [key, parts.get(key) ?? ""])) as Route;
}

function hrefOf(route: Partial<Route>): string {
  const parts = KEYS.flatMap((key) =>
    route[key] ? `${key}=${encodeURIComponent(route[key].replace(/\p{Cs}/gu, "\ufffd")).replaceAll("%2F", "/")}` : [],
  );
  return `#${parts.join("&")}`;
}

/** The address of another page. */
export function linkTo(from: Route, target: Partial<Route>): string {
  return hrefOf({ ...Object.fromEntries(LASTING.map((key) => [key, from[key]])), ...target });
}

export function go(target: Partial<Route>): void {
  location.hash = linkTo(currentRoute(), target);
  announce();
}

/** Changes this page, without a step in the history. */
export function adjust(changes: Partial<Route>): void {
  const href = hrefOf({ ...currentRoute(), ...changes });
  try {
    history.replaceState(null, "", href);
  } catch {
    // Safari limits how often that may be called.
    location.replace(href);
  }
  announce();
}

function announce(): void {
  for (const listener of listeners) listener();
}

export function useRoute(): Route {
  const [, setHash] = useState(location.hash);
  useLayoutEffect(() => {
    const update = (): void => setHash(location.hash);
    listeners.add(update);
    addEventListener("hashchange", update);
    return () => {
      listeners.delete(update);
      removeEventListener("hashchange", update);
    };
  }, []);
  return currentRoute();
}
