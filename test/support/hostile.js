import { scratch } from "./scratch.js";

/** Text that means something in HTML, XML, Markdown, CSV, a workflow command or a terminal. */
export const MARKUP = `<img src=x onerror="document.title='run'"><!--&amp;]]>|\`*[a](b)*\`,::error::%0A\x1b[2J`;
export const HOSTILE_NAME = `=1+1 ${MARKUP}.c`;
export const HOSTILE_LINE = `</script><script>document.title = "run"</script>`;

/** A folder with `hostile.info`, which has markup in a file's name, a symbol, a test's name, a source line and a reason. */
export function hostileProject() {
  const record = [
    `TN:${MARKUP}`,
    `SF:${HOSTILE_NAME}`,
    `FN:1,${MARKUP}`,
    `FNDA:1,${MARKUP}`,
    "BRDA:1,0,0,1",
    "BRDA:1,0,1,0",
    "DA:1,1",
    "DA:2,0",
    "DA:3,0",
  ];
  return scratch({
    [HOSTILE_NAME]: `${HOSTILE_LINE}\nnever();\nabort(); // LCOV_EXCL_LINE ${MARKUP}\n`,
    "hostile.info": `${record.join("\n")}\nend_of_record\n`,
  });
}
