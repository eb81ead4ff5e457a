import type { ComponentChildren, RefObject, VNode } from "preact";
import { KEY_HELP } from "./keys.js";
import { MARKS } from "./source-row.js";

export function Help({
  dialog,
  children,
}: {
  dialog: RefObject<HTMLDialogElement | null>;
  children: ComponentChildren;
}): VNode {
  return (
    <dialog
      ref={dialog}
      aria-label="Help"
      onKeyDown={({ key }) => key === "?" && setTimeout(() => dialog.current?.close())}
    >
      <form method="dialog" class="toolbar">
        <h2>Keys and marks</h2>
        <button type="submit">Close</button>
      </form>
      {children}
    </dialog>
  );
}

export function KeyList({ entries }: { entries: typeof KEY_HELP }): VNode {
  return (
    <dl>
      {entries.map(([keys, meaning]) => (
        <>
          <dt>
            {keys.map((key) => (
              <kbd key={key}>{key}</kbd>
            ))}
          </dt>
          <dd>{meaning}</dd>
        </>
      ))}
    </dl>
  );
}

export function CoverageHelp(): VNode {
  return (
    <>
      <div class="help">
        <KeyList entries={KEY_HELP} />
        <dl>
          {Object.entries(MARKS).map(([kind, { sign, meaning }]) => (
            <>
              <dt class={`sign ${kind}`}>{sign}</dt>
              <dd>{meaning}</dd>
            </>
          ))}
          <dt>
            <mark class="never">f()</mark>
          </dt>
          <dd>Code within a line that never ran</dd>
          <dt>
            <mark class="one-way">a</mark>
          </dt>
          <dd>A condition that lacks an outcome</dd>
        </dl>
      </div>
      <p class="muted">
        A search needs all of its words, and none that has <code>-</code> before it. Click a line for its branches,
        instantiations and tests.
      </p>
    </>
  );
}
