// The code that writes a counting build's profile as it exits. It needs no library: it joins the lines of the counters that
// are not zero in a buffer, and appends that to the file in one write, so that runs add up and do not mix.

import { BinaryWriter } from "../../base/binary-writer.js";
import { encodeText } from "../../base/text.js";
import { buildText } from "../../formats/fdata/fdata.js";
import { ALWAYS, Fragment, type Target } from "./assembly.js";
import { type Counters, ENDBR64 } from "./counters.js";

const IF = { zero: 4, notZero: 5, negative: 8, notPositive: 14 } as const;
const LONGEST_COUNT = 21;

export class CountingRuntime {
  readonly fragments: Fragment[] = [];
  readonly start: Fragment = new Fragment();
  /** What is read, and how many bytes of zeros are written to. */
  readonly constants: Buffer;
  readonly variableBytes: number;
  private readonly offsets = new Map<Target, number>();
  private readonly buffer = { address: 0 };

  /** It takes the place of `finisher`, a function that runs at exit, and calls that first. Counter 0 is its own. */
  constructor(
    private readonly counters: Counters,
    mark: Fragment,
    file: string,
    finisher: Target,
  ) {
    const texts = new BinaryWriter();
    const constant = (text: string): Target => {
      const target = { address: 0 };
      this.offsets.set(target, texts.length);
      texts.text(text);
      return target;
    };
    const complaint = `arcwise: the profile cannot be written to ${file}. Check its folder's permissions and free space.\n`;
    const [path, message, lines] = [constant(file), constant(complaint), constant(counters.lines[0])];
    for (const line of [...counters.lines.slice(1), ""]) texts.text(line);
    this.constants = texts.contents();
    this.variableBytes = (8 + LONGEST_COUNT) * counters.lines.length + texts.length;
    this.fragments.push(this.start, Fragment.ofBytes(ENDBR64));
    this.code("53"); // push %rbx
    this.code("e8", finisher); // call
    this.fragments.push(mark);
    this.joinLines(lines);
    this.append(path, message, encodeText(complaint).length);
  }

  /** The line that says which build the counts are of. It must be the first counter. */
  static markOf(counters: Counters, stamp: string): Fragment {
    return counters.countLine(buildText(stamp));
  }

  placeData(constants: number, variables: number): void {
    const { targets } = this.counters;
    for (const [target, offset] of this.offsets) target.address = constants + offset;
    for (const [index, target] of targets.entries()) target.address = variables + 8 * index;
    this.buffer.address = variables + 8 * targets.length;
  }

  /** Leaves the end of the text in %rdi. */
  private joinLines(lines: Target): void {
    const done = new Fragment();
    this.code("488d35", lines); // lea lines, %rsi
    this.code("4c8d05", this.counters.targets[0]); // lea counters, %r8
    this.code("488d3d", this.buffer); // lea buffer, %rdi
    const line = this.label();
    this.code("803e00"); // cmpb $0, (%rsi)
    this.branch(IF.zero, done);
    this.code("4989f9"); // mov %rdi, %r9
    const copy = this.label();
    this.code("ac aa 84c0"); // lodsb; stosb; test %al, %al
    this.branch(IF.notZero, copy);
    this.code("48ffcf 31c0 498700 4983c008"); // dec %rdi; xor %eax, %eax; xchg %rax, (%r8); add $8, %r8
    this.code("4885c0 490f44f9"); // test %rax, %rax; cmovz %r9, %rdi
    this.branch(IF.zero, line);
    this.code("31c9 bb0a000000"); // xor %ecx, %ecx; mov $10, %ebx
    const divide = this.label();
    this.code("31d2 48f7f3 52 ffc1 4885c0"); // xor %edx, %edx; div %rbx; push %rdx; inc %ecx; test %rax, %rax
    this.branch(IF.notZero, divide);
    const digit = this.label();
    this.code("58 0430 aa ffc9"); // pop %rax; add $'0', %al; stosb; dec %ecx
    this.branch(IF.notZero, digit);
    this.code("b00a aa"); // mov $'\n', %al; stosb
    this.branch(ALWAYS, line);
    this.fragments.push(done);
  }

  private append(path: Target, message: Target, messageBytes: number): void {
    const failed = new Fragment();
    this.code("4889fb"); // mov %rdi, %rbx
    this.code("488d3d", path); // lea path, %rdi
    this.code("be41040800 bab6010000 b802000000 0f05"); // open(%rdi, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666)
    this.code("85c0"); // test %eax, %eax
    this.branch(IF.negative, failed);
    this.code("89c7 488d35", this.buffer); // mov %eax, %edi; lea buffer, %rsi
    const more = this.label();
    this.code("4889da 4829f2 b801000000 0f05 4885c0"); // write(%edi, %rsi, %rbx - %rsi); test %rax, %rax
    this.branch(IF.notPositive, failed);
    this.code("4801c6 4839de"); // add %rax, %rsi; cmp %rbx, %rsi
    this.branch(IF.notZero, more);
    this.code("b803000000 0f05 5b c3"); // close(%edi); pop %rbx; ret
    this.fragments.push(failed);
    this.code("bf02000000 488d35", message); // mov $2, %edi; lea message, %rsi
    this.code(`ba${new BinaryWriter().u32(messageBytes).contents().toString("hex")} b801000000 0f05 5b c3`); // write; pop %rbx; ret
  }

  /** With a target, the last instruction ends in the distance to it. */
  private code(hex: string, target?: Target): void {
    const bytes = Buffer.from(hex.replaceAll(" ", "") + (target ? "00000000" : ""), "hex");
    this.fragments.push(
      Fragment.ofBytes(bytes, target ? [{ at: bytes.length - 4, bytes: 4, base: bytes.length, target }] : []),
    );
  }

  private branch(condition: number, target: Target): void {
    this.fragments.push(Fragment.ofBranch(condition, target));
  }

  private label(): Fragment {
    return this.fragments[this.fragments.push(new Fragment()) - 1];
  }
}
