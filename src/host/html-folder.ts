import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { ArcwiseError } from "../base/diagnostics.js";
import { statOf } from "./files.js";
import { noteDraft } from "./interruption.js";
import { draftName, writeOutput, writing } from "./output.js";

const DATA_PREFIX = "arcwise-data-";
const DATA_FOLDER = /^arcwise-data-[0-9a-f]{16}$/;

/**
 * A report's folder. Its data is named after its content, and the page is replaced last, so the old report
 * stays whole until the new one is, and a browser never pairs a page with another's cached data.
 */
export class HtmlFolder {
  private readonly draft: string;
  private readonly forgetDraft: () => void;
  private readonly hash = createHash("sha1");

  constructor(private readonly folder: string) {
    if (statOf(folder)?.isDirectory() === false)
      throw new ArcwiseError(
        "failed",
        `${folder}: this is a file, and the report needs a folder. Name one, or a file that ends in .html.`,
      );
    this.draft = path.join(folder, draftName());
    this.forgetDraft = noteDraft(this.draft, folder);
    writing(folder, () => fs.mkdirSync(this.draft, { recursive: true }));
  }

  add(name: string, text: string): void {
    this.hash.update(text);
    writing(this.folder, () => fs.writeFileSync(path.join(this.draft, name), text));
  }

  /** `pageFor` is given the name of the data's folder. */
  commit(pageFor: (data: string) => string): void {
    const { folder } = this;
    const data = DATA_PREFIX + this.hash.digest("hex").slice(0, 16);
    writing(folder, () => {
      remove(path.join(folder, data));
      fs.renameSync(this.draft, path.join(folder, data));
      writeOutput(path.join(folder, "index.html"), (out) => out.text(pageFor(data)));
      for (const name of fs.readdirSync(folder))
        if (name !== data && DATA_FOLDER.test(name)) remove(path.join(folder, name));
    });
  }

  close(): void {
    remove(this.draft);
    this.forgetDraft();
  }
}

function remove(folder: string): void {
  fs.rmSync(folder, { recursive: true, force: true });
}
