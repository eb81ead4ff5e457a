import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { noteDraft } from "./interruption.js";
import { writing } from "./output.js";

/** Lends an empty folder, which is gone afterwards. */
export async function withScratchFolder<Result>(use: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = writing(os.tmpdir(), () => fs.mkdtempSync(path.join(os.tmpdir(), "arcwise-")));
  const forget = noteDraft(folder);
  try {
    return await use(folder);
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
    forget();
  }
}
