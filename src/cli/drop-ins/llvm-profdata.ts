import { ArcwiseError } from "../../base/diagnostics.js";

export async function runLlvmProfdata(_args: string[]): Promise<number> {
  throw new ArcwiseError("failed", "llvm-profdata is not available yet.");
}
