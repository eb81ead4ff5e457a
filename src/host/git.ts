import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { ArcwiseError, type Diagnostic, warning } from "../base/diagnostics.js";
import { MAX_BUFFERED_BYTES } from "../base/limits.js";
import { withForwardSlashes } from "../base/paths.js";
import { decodeText, encodeText } from "../base/text.js";
import { type FileDiff, readDiff } from "../formats/diff/read-diff.js";
import { errorCode, realPathOf, reasonOf, statOf } from "./files.js";
import { withScratchFolder } from "./scratch.js";

/** These hold whatever the user's configuration says. */
const DIFF_FLAGS = [
  ...["--unified=0", "--inter-hunk-context=0", "--find-renames", "-l0", "--submodule=diff", "--no-color"],
  ...["--no-ext-diff", "--no-textconv", "--no-relative", "--src-prefix=a/", "--dst-prefix=b/"],
];
const FOLDERS_TRIED = 20;

export interface WorkTreeDiff {
  /** The commit that the work tree was compared with. */
  commit: string;
  /** The top of the work tree. */
  top: string;
  /** With absolute paths. */
  files: FileDiff[];
  diagnostics: Diagnostic[];
}

/** What has changed since the history left `base`: commits, uncommitted edits, and those of `sources` that are untracked. */
export async function diffSince(base: string, root: string, sources: string[]): Promise<WorkTreeDiff> {
  const git = new Git(topOf(root, sources));
  const named = git.tryLine(["rev-parse", "--verify", "--quiet", "--end-of-options", `${base}^{commit}`]);
  if (named === undefined) {
    const remedy = "Check its name, or fetch it: a CI checkout often has only one commit.";
    throw new ArcwiseError("failed", `--diff-base: the repository at ${git.top} has no commit '${base}'. ${remedy}`);
  }
  const fork = git.tryLine(["merge-base", named, "HEAD"]);
  const message = `The history does not show where this work left '${base}', so that commit itself was compared, and others' changes may count. Fetch more, with git fetch --unshallow.`;
  const commit = fork ?? named;
  const own = new Set(sources.map((source) => withForwardSlashes(path.relative(git.top, source))));
  const files = await withScratchFolder(async (scratch) => {
    const listed = decodeText(git.run(["ls-files", "--others", "--exclude-standard", "-z"])).split("\0");
    git.trackPrivately(
      listed.filter((file) => own.has(file)),
      scratch,
    );
    // A source may be UTF-16, or have an attribute that hides it from diffs.
    return readDiff(git.run(["diff", ...DIFF_FLAGS, commit, "--"])).flatMap((diff) =>
      diff.isBinary && diff.newPath !== undefined && own.has(diff.newPath)
        ? readDiff(git.run(["diff", ...DIFF_FLAGS, "--text", commit, "--", diff.oldPath ?? diff.newPath, diff.newPath]))
        : diff,
    );
  });
  const absolute = (file: string | undefined): string | undefined => file && path.join(git.top, file);
  return {
    commit,
    top: git.top,
    files: files.map((diff) => ({ ...diff, oldPath: absolute(diff.oldPath), newPath: absolute(diff.newPath) })),
    diagnostics: fork === undefined ? [warning("shallow-history", undefined, message)] : [],
  };
}

/** A build folder may lie outside the repository that its sources are in. */
function topOf(root: string, sources: string[]): string {
  const folders = [...new Set([root, ...sources.map((source) => path.dirname(source))])].filter((folder) =>
    statOf(folder),
  );
  let refusal: string | undefined;
  for (const folder of folders.slice(0, FOLDERS_TRIED)) {
    const git = new Git(folder);
    const top = git.tryLine(["rev-parse", "--show-toplevel"]);
    if (top) return realPathOf(top) ?? top;
    refusal ??= git.complaint;
  }
  throw new ArcwiseError(
    "failed",
    `--diff-base needs a git work tree, and git says of ${root}: ${refusal}. Name the checkout with --root.`,
  );
}

class Git {
  /** The first line of what git last wrote to standard error. */
  complaint = "";
  private readonly env: NodeJS.ProcessEnv = {
    ...process.env,
    GIT_OPTIONAL_LOCKS: "0",
    GIT_LITERAL_PATHSPECS: "1",
    GIT_DIFF_OPTS: "",
  };

  constructor(readonly top: string) {}

  run(args: string[], input?: Buffer): Buffer {
    const output = this.attempt(args, input);
    if (!output)
      throw new ArcwiseError("failed", `--diff-base: git ${args[0]} failed in ${this.top}: ${this.complaint}.`);
    return output;
  }

  tryLine(args: string[]): string | undefined {
    const output = this.attempt(args);
    return output && decodeText(output).replace(/\n$/, "");
  }

  /** A diff sees only tracked files. A copy of the index tracks these, and the repository is not written to. */
  trackPrivately(files: string[], scratch: string): void {
    if (files.length === 0) return;
    const own = (name: string): string =>
      path.resolve(this.top, this.tryLine(["rev-parse", "--git-path", name]) ?? name);
    const [index, objects] = [own("index"), own("objects")];
    const copy = path.join(scratch, "index");
    const stats = statOf(index);
    if (stats) {
      fs.copyFileSync(index, copy);
      // git doubts the entries of files that are as new as the index, and must go on doing so.
      fs.utimesSync(copy, stats.atime, stats.mtime);
    }
    const env = {
      ...this.env,
      GIT_INDEX_FILE: copy,
      GIT_OBJECT_DIRECTORY: scratch,
      GIT_ALTERNATE_OBJECT_DIRECTORIES: `"${objects.replace(/["\\]/g, "\\$&")}"`,
    };
    Object.assign(this.env, env);
    const add = [
      "-c",
      "core.splitIndex=false",
      "add",
      "--intent-to-add",
      "--pathspec-from-file=-",
      "--pathspec-file-nul",
    ];
    this.run(add, encodeText(files.join("\0")));
  }

  private attempt(args: string[], input?: Buffer): Buffer | undefined {
    const { error, status, stdout, stderr } = spawnSync("git", args, {
      cwd: this.top,
      env: this.env,
      input,
      maxBuffer: MAX_BUFFERED_BYTES,
    });
    if (error) {
      const cause = errorCode(error) === "ENOENT" ? "it is not on the PATH" : reasonOf(error);
      throw new ArcwiseError("failed", `--diff-base needs git, and ${cause}. Install git, or leave the option out.`);
    }
    this.complaint = decodeText(stderr)
      .split("\n")[0]
      .replace(/^(fatal|error): |\.$/g, "");
    return status === 0 ? stdout : undefined;
  }
}
