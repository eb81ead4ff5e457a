import path from "node:path";
import { ArcwiseError } from "../../base/diagnostics.js";
import { shownPath } from "../../base/paths.js";
import type { PgoResult } from "../../report/pgo/result.js";
import { orderBuild } from "../order.js";
import type { Build, Builder, Steps } from "./builder.js";
import { emptied } from "./store.js";

/** Links again each program that the profile is of. `steps` gets the flags that do so. */
export async function relinkInOrder(
  builder: Builder,
  build: Build,
  profile: string,
  steps: Steps,
): Promise<PgoResult["orders"]> {
  const folder = emptied(builder.store.pathOf("orders"));
  const programs = new Set(builder.tree.programsSince(build.start));
  const orders: PgoResult["orders"] = [];
  const failures: ArcwiseError[] = [];
  const stale: string[] = [];
  for (const { target, outputs, links } of build.compilations) {
    const binary = links ? outputs.find((file) => programs.has(file)) : undefined;
    if (binary === undefined) continue;
    try {
      const output = path.join(folder, `${orders.length}-${path.basename(binary)}.order`);
      const { linkFlags, before, after } = await orderBuild({ binary, profile: [profile], output }, true);
      steps.linkFlags = { ...steps.linkFlags, [target]: linkFlags };
      orders.push({ binary: shownPath(process.cwd(), binary), before, after });
      stale.push(binary);
    } catch (error) {
      if (!(error instanceof ArcwiseError)) throw error;
      failures.push(error);
    }
  }
  if (orders.length === 0)
    throw (
      failures[0] ??
      new ArcwiseError(
        "failed",
        "--order found no program that the compiler linked. Link through the compiler, not with ld itself.",
      )
    );
  builder.tree.remove(stale);
  await builder.update("the ordered build", { ...steps, hotNames: undefined });
  return orders;
}
