// SonarQube's generic coverage format, for sonar.coverageReportPaths.

import type { ByteWriter } from "../../base/byte-writer.js";
import { escapeMarkup } from "../../base/markup.js";
import type { MeasuredFile } from "../measured-file.js";
import { branchesByLine } from "./line-branches.js";

export function writeSonar(out: ByteWriter, files: MeasuredFile[]): void {
  out.ascii('<?xml version="1.0" encoding="UTF-8"?>\n<coverage version="1">\n');
  for (const { shown, coverage } of files) {
    const { numbers, counts } = coverage.lines;
    const { covered, total } = branchesByLine(coverage);
    out.text(`  <file path="${escapeMarkup(shown)}">\n`);
    // Some tools count a line 0, which Sonar refuses.
    for (let index = Number(numbers[0] === 0); index < numbers.length; index++) {
      const branches = total[index] > 0 ? ` branchesToCover="${total[index]}" coveredBranches="${covered[index]}"` : "";
      out.ascii(`    <lineToCover lineNumber="${numbers[index]}" covered="${counts[index] > 0}"${branches}/>\n`);
    }
    out.ascii("  </file>\n");
  }
  out.ascii("</coverage>\n");
}
