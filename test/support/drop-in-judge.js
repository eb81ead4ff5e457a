// Sets one of LLVM's tools beside its drop-in.
import fs from "node:fs";
import path from "node:path";
import { arcwise, run } from "./run.js";

/** Outputs that a command line names go here. */
const OUTPUT = "out";

/** The exit code, standard output and the files that were written, which are then removed. */
export function outcomeIn(folder, execute) {
  const { status, stdout } = execute();
  const outcome = { status: String(status), stdout };
  const written = fs.readdirSync(folder).filter((name) => name === OUTPUT || name.endsWith(".gcov"));
  for (const name of written) {
    const top = path.join(folder, name);
    const inner = fs.statSync(top).isDirectory() ? fs.readdirSync(top, { recursive: true }) : [""];
    for (const entry of inner.filter((found) => fs.statSync(path.join(top, found)).isFile()))
      outcome[path.join(name, entry)] = fs.readFileSync(path.join(top, entry), "latin1");
    fs.rmSync(top, { recursive: true });
  }
  return outcome;
}

export function outcomeDifferences(title, ours, theirs) {
  return [...new Set([...Object.keys(ours), ...Object.keys(theirs)])].flatMap((part) => {
    const [mine = "(absent)", real = "(absent)"] = [ours[part], theirs[part]];
    if (mine === real) return [];
    let at = 0;
    while (mine[at] === real[at]) at++;
    const near = (text) => JSON.stringify(text.slice(Math.max(0, at - 150), at + 100));
    return `${title}: ${part} differs at ${at}\n ours ${near(mine)}\n real ${near(real)}`;
  });
}

/** `tool` is such as `llvm-cov-19`. Each command line is a list, or words with spaces between them. */
export function toolDifferences(folder, tool, commandLines) {
  return commandLines.flatMap((line) => {
    const args = typeof line === "string" ? line.split(" ") : line;
    const theirs = outcomeIn(folder, () => run([tool, ...args], { cwd: folder }));
    const ours = outcomeIn(folder, () =>
      arcwise([tool.replace(/-\d+$/, ""), ...args], folder, { PATH: process.env.PATH }),
    );
    return outcomeDifferences(args.slice(0, 12).join(" "), ours, theirs);
  });
}
