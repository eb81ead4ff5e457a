import { useLayoutEffect, useRef } from "preact/hooks";

export const KEY_HELP: [keys: string[], meaning: string][] = [
  [["n", "p"], "Next and previous gap"],
  [["]", "["], "Next and previous file"],
  [["j", "k"], "Down and up by a row or a line"],
  [["u"], "Up to the folder"],
  [["/"], "Search paths and functions"],
  [["f"], "Find in this file, or go to a line"],
  [["h"], "Heat view"],
  [["t"], "Light or dark theme"],
  [["Esc"], "Close, or clear the search"],
  [["?"], "This help"],
];

/** The keys work while the component is on the page, and not while the user types. */
export function useKeys(actions: Record<string, (() => unknown) | undefined>): void {
  const latest = useRef(actions);
  latest.current = actions;
  useLayoutEffect(() => {
    const listen = (event: KeyboardEvent): void => {
      // Many keyboards need AltGr or Option for brackets.
      const isShortcut =
        event.metaKey || (/^[a-z]/i.test(event.key) ? event.ctrlKey || event.altKey : event.ctrlKey && !event.altKey);
      const isTaken = (event.target as Element).closest?.("input, select") || document.querySelector("dialog[open]");
      const action = latest.current[event.key];
      if (!action || isShortcut || isTaken) return;
      event.preventDefault();
      action();
    };
    addEventListener("keydown", listen);
    return () => removeEventListener("keydown", listen);
  }, []);
}
