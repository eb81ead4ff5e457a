import { ArcwiseError } from "../../base/diagnostics.js";

export async function runLlvmCov(_args: string[]): Promise<number> {
  throw new ArcwiseError("failed", "llvm-cov is not available yet.");
}
