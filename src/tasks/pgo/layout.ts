import path from "node:path";
import { ArcwiseError } from "../../base/diagnostics.js";
import { entryIn } from "../../base/maps.js";
import { shownPath } from "../../base/paths.js";
import { md5OfBytes } from "../../host/digest.js";
import { readWhole, statOf } from "../../host/files.js";
import { shellCommand } from "../../host/shell.js";
import type { PgoResult } from "../../report/pgo/result.js";
import { optimize } from "../optimize.js";
import type { Products } from "./build-tree.js";
import type { Builder, Steps } from "./builder.js";
import { emptied } from "./store.js";

type Programs = NonNullable<PgoResult["layout"]>["programs"];

/** Counts a run of the optimised programs, and puts each that ran in place with its new layout. */
export async function layOut(
  builder: Builder,
  optimised: Products,
  training: string,
  steps: Steps,
): Promise<{ products: Products; programs: Programs }> {
  const { store, tree } = builder;
  const folder = emptied(store.pathOf("builds", "layout"));
  // cargo and `make install` leave one program under several names.
  const copies = new Map<string, string[]>();
  for (const [file, copy] of optimised) entryIn(copies, md5OfBytes(readWhole(copy), "hex"), () => []).push(file);
  const failures: ArcwiseError[] = [];
  const counted: { files: string[]; binary: string; profileOut: string; output: string }[] = [];
  for (const [index, files] of [...copies.values()].entries()) {
    const [profileOut, output] = [`${index}.fdata`, String(index)].map((name) => path.join(folder, name));
    const binary = shownPath(process.cwd(), files[0]);
    try {
      await optimize({ binary, instrument: true, profileOut, output });
      counted.push({ files, binary, profileOut, output });
    } catch (error) {
      if (!(error instanceof ArcwiseError)) throw error;
      failures.push(error);
    }
  }
  const productsOf = (some: typeof counted): Products =>
    new Map(some.flatMap(({ files, output }) => files.map((file) => [file, output])));
  try {
    tree.putInPlace(productsOf(counted));
    await builder.run(
      { name: "the training of the counting build", words: shellCommand(training), remedy: "Try without --layout" },
      steps,
    );
  } finally {
    tree.putInPlace(optimised);
  }
  const ran = counted.filter(({ profileOut }) => statOf(profileOut));
  if (ran.length === 0)
    throw (
      failures[0] ??
      new ArcwiseError(
        "failed",
        "no program wrote its counts for --layout. The training must run one that the build links, and that must end by itself.",
      )
    );
  const programs: Programs = [];
  for (const { binary, profileOut, output } of ran) {
    const { profile, diagnostics } = await optimize({ binary, profile: [profileOut], output });
    builder.diagnostics.push(
      ...diagnostics.map((entry) => ({
        ...entry,
        file: binary,
        message: "Its new layout has no debug information. Symbols and stack traces work.",
      })),
    );
    if (profile) programs.push({ binary, ...profile });
  }
  tree.putInPlace(productsOf(ran));
  return { products: new Map([...optimised, ...productsOf(ran)]), programs };
}
