import type { RefObject, VNode } from "preact";
import { KEY_HELP } from "./keys.js";
import { MARKS } from "./source-row.js";

export function Help({ dialog }: { dialog: RefObject<HTMLDialogElement | null> }): VNode {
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
      <div class="help">
        <dl>
          {KEY_HELP.map(([keys, meaning]) => (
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
    </dialog>
  );
}
