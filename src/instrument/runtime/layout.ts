import type { Target } from "../../c/target.js";
import { LOG_EXTENSION, PATH_OFFSET, STAMP_OFFSET } from "../../formats/probes/probe-log.js";
import type { CounterCode } from "../counter-code.js";

export const LONGEST_PATH = 4000;

/** A unit's array. With a file to write, it starts with room for the header, and so is a whole record of the log. */
export interface Layout {
  code: CounterCode;
  target: Target;
  /** In bytes. */
  header: number;
  /** The places of counter 0, and after the last counter. */
  first: number;
  end: number;
}

/** Statements that set counter 0 and put the unit on the list, or return if another thread has. */
export function joinList(code: CounterCode): string {
  const mark = code.counter(String(code.offset));
  if (!code.hasAtomicSwaps) return `${mark} = 1; arcwise_self.next = arcwise_units; arcwise_units = &arcwise_self;`;
  return `if (__atomic_exchange_n(&${mark}, 1, 5)) return;
  while (!__atomic_compare_exchange_n(&arcwise_units, &arcwise_self.next, &arcwise_self, 0, 5, 5)) continue;`;
}

export function stringLiteral(bytes: Uint8Array): string {
  const spelled = Array.from(bytes, (byte) => {
    const character = String.fromCharCode(byte);
    return /[\w/.-]/.test(character) ? character : `\\${byte.toString(8).padStart(3, "0")}`;
  });
  return `"${spelled.join("")}"`;
}

/** `arcwise_name` writes the path of a log: beside the map, or by its stamp in `folder`. Slots after 0 add their number. */
export function nameFunction(attributes: string): string {
  return `
${attributes}static char *arcwise_append(char *to, const char *from, int most) {
  while (*from && most-- > 0) *to++ = *from++;
  *to = 0;
  return to;
}
${attributes}static void arcwise_name(char *to, const char *folder, long slot) {
  long power = 1;
  if (folder && *folder)
    to = arcwise_append(arcwise_append(arcwise_append(to, folder, ${LONGEST_PATH}), "/", 1), arcwise_header + ${STAMP_OFFSET}, ${PATH_OFFSET - STAMP_OFFSET});
  else to = arcwise_append(to, arcwise_header + ${PATH_OFFSET}, ${LONGEST_PATH});
  while (power <= slot / 10) power *= 10;
  if (slot) for (*to++ = '~'; power; power /= 10) *to++ = (char)('0' + slot / power % 10);
  arcwise_append(to, "${LOG_EXTENSION}", 9);
}`;
}

/** Optimising the runtime would take the compiler longer than a small source does. */
export function unoptimised(code: CounterCode, { family }: Target): string {
  if (!code.isForThisCompiler) return "";
  return family === "gcc"
    ? code.attributes('optimize("O0")', "no_profile_instrument_function")
    : family === "clang"
      ? code.attributes("optnone", "noinline", "no_profile_instrument_function")
      : "";
}
