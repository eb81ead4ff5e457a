// Each function has a word for the thread that entered it last, which is cleared when that call ends.
// Finding another thread there is a race, and finding oneself is recursion. A call that ends by `longjmp`
// or `pthread_exit` clears nothing, so those start a new epoch, and words of earlier epochs are ignored.

import { textOfBytes } from "../c/preprocessed.js";
import { CALLS, type Expression, MAY_FAULT, READS_VOLATILE, type Simple } from "../c/syntax.js";
import { type Probing, SETJMP, type Unit } from "./probing.js";

const ABANDONS_CALLS = /^(_*(builtin_|sig)?longjmp(_chk)?|pthread_exit|thrd_exit|setcontext|swapcontext)$/;

/** What comes before and after a call that may abandon other calls, or return from doing so. */
export function epochProbe({ code, words, settings }: Unit, call: Expression): [string, string] | undefined {
  if (!settings.metrics.has("races") || call.operands[0].kind !== "name") return undefined;
  const name = words[call.operands[0].token];
  const renew = (): string =>
    code.helper("epoch", () => ({
      result: "int",
      parameters: "int n",
      body: "if (n) arcwise_epoch = arcwise_epoch + 1; return n;",
    }));
  if (ABANDONS_CALLS.test(name)) return [`(${renew()}(1), `, ")"];
  return SETJMP.test(name) && name.endsWith("setjmp") && call.type.kind !== "void" ? [`${renew()}(`, ")"] : undefined;
}

export class RaceProbes {
  readonly leave: string;
  private resultType = "";

  constructor(private readonly probing: Probing) {
    const { definition, unit, temporaries } = probing;
    const { code, counts, target } = unit;
    const { name, nameToken } = definition;
    const [count] = counts.row(1);
    probing.add("races", nameToken, { first: nameToken, last: nameToken }, [[count, ["race", textOfBytes(name)]]]);
    const swap =
      code.isForThisCompiler && target.has("__ATOMIC_RELAXED")
        ? "before = __atomic_exchange_n(word, self, 5);"
        : "before = *word; *word = self;";
    const enter = code.helper("race", () => ({
      result: "int",
      parameters: "long k, volatile unsigned long *word",
      body: `unsigned long self = arcwise_pthread_self(), epoch = word[1], before; word[1] = arcwise_epoch; ${swap}
        if (epoch != word[1]) return 1; if (before && before != self) ${code.bump("k")}; return before != self;`,
    }));
    const word = code.variable(`race${nameToken}`, "volatile unsigned long", "[2]");
    const isOutermost = temporaries.own({ name: `${probing.lasting}int` }, `${enter}(${code.index(count)}, ${word})`);
    this.leave = ` if (${isOutermost}) ${word}[0] = 0; `;
  }

  /** A declaration that goes before the function, where no parameter can hide a type's name. */
  typeDefinition(): string {
    const [before, after] = this.probing.definition.returnWords;
    return this.resultType && ` typedef ${[...before, this.resultType, ...after].join(" ")}; `;
  }

  /** The function is still running while its result is worked out. */
  return({ first, last, value }: Simple, walk: () => void): void {
    const { edits, definition, unit } = this.probing;
    const keyword = unit.words.indexOf("return", first);
    if (!value || !(value.effects & (CALLS | MAY_FAULT | READS_VOLATILE))) {
      edits.before(first, `{${this.leave}`);
      walk();
      edits.after(last, "}");
      return;
    }
    const isVoid = definition.returnType.kind === "void";
    if (!isVoid) this.resultType = `arcwise_result${definition.nameToken}`;
    edits.erase({ first, last: keyword - 1 });
    edits.replace(keyword, isVoid ? "{ (" : `{ ${this.resultType} arcwise_result = (`);
    walk();
    edits.replace(last, `);${this.leave}return${isVoid ? "" : " arcwise_result"}; }`);
  }
}
