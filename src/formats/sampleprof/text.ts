// LLVM's text form. The depth of a line's indentation says which function it belongs to:
//
//   main:1000:1                  name, total, times entered; or [main:3 @ parse]:total:entered
//    2.1: 40 parse:30 skip:10    line offset, discriminator, count, calls
//    5: next:600                 an inlined function and its total
//     1: 200
//    !CFGChecksum: 12345

import type { ByteWriter } from "../../base/byte-writer.js";
import { FormatError } from "../../base/cursor.js";
import { MAX_FRAMES } from "../../base/limits.js";
import { MAX_UINT64 } from "../../base/uint64.js";
import {
  ATTRIBUTE,
  type Caller,
  type FunctionSamples,
  LINE_OFFSETS,
  locationOf,
  locationText,
  orderedTargets,
  saturated,
} from "../../model/function-samples.js";
import { contextOf, SampleProfile, spelled } from "../../model/sample-profile.js";

const HEADER = /^(\S.*):(\d+):(\d+)$/;
const BODY = /^(\d+)(?:\.(\d+))?: +(?:(\d+)(?: +(.*))?|(\S.*):(\d+))$/;
const METADATA = /^!(CFGChecksum|Attributes): *(\d+)$/;
/** A name that is not mangled may hold spaces and colons. */
const TARGET = /(\S.*?):(\d+)(?: +|$)/y;

export function isSampleText(lines: string[]): boolean {
  const first = lines.find((line) => !isBlank(line.trim()));
  return HEADER.test(first?.trimEnd() ?? "");
}

function isBlank(trimmed: string): boolean {
  return trimmed === "" || trimmed.startsWith("#");
}

export function readSampleText(lines: string[]): SampleProfile {
  const profile = new SampleProfile();
  const open: FunctionSamples[] = [];
  for (let index = 0; index < lines.length; index++) {
    const text = lines[index].trim();
    if (isBlank(text)) continue;
    // Before LLVM 3.8 no line was indented.
    const depth = lines[index].indexOf(text[0]) || Number(/^[\d.]+: /.test(text));
    if (depth < open.length) open.length = depth;
    const fault = depth === 0 ? readHeader(profile, open, text) : readBody(profile, open, text);
    if (fault) throw new FormatError("damaged", `line ${index + 1} ${fault}: ${text.slice(0, 80)}`);
  }
  return profile;
}

/** These return what is wrong with the line. */
function readHeader(profile: SampleProfile, open: FunctionSamples[], text: string): string | undefined {
  const [, context, total, head] = HEADER.exec(text) ?? [];
  if (context === undefined) return "should be 'name:total:head'";
  const hasContext = context.startsWith("[") && context.endsWith("]");
  if (profile.functions.size > 0 && hasContext !== profile.traits.isContextSensitive)
    return "mixes functions with and without contexts";
  profile.traits.isContextSensitive = hasContext;
  const callers = hasContext ? framesOf(context.slice(1, -1)) : [];
  const samples = profile.functionOf(callers.pop()?.name ?? context, callers);
  samples.total = saturated(samples.total + BigInt(total));
  samples.head = saturated(samples.head + BigInt(head));
  open.push(samples);
  return undefined;
}

function readBody(profile: SampleProfile, open: FunctionSamples[], text: string): string | undefined {
  const samples = open.at(-1);
  if (!samples) return "comes before any function";
  if (text.startsWith("!")) return readMetadata(profile, samples, text);
  const [, offset, discriminator = "0", count, targets = "", callee, total] = BODY.exec(text) ?? [];
  if (offset === undefined) return "should be 'offset[.discriminator]: count [name:count]...'";
  if (Number(offset) >= LINE_OFFSETS || Number(discriminator) >= 2 ** 32) return "has too large an offset";
  const location = locationOf(Number(offset), Number(discriminator));
  if (callee !== undefined) {
    const inlined = samples.inlinedAt(location, callee);
    inlined.total = saturated(inlined.total + BigInt(total));
    return open.push(inlined) > MAX_FRAMES ? `is nested more than ${MAX_FRAMES} deep` : undefined;
  }
  const line = samples.lineAt(location);
  line.count = saturated(line.count + BigInt(count));
  for (TARGET.lastIndex = 0; TARGET.lastIndex < targets.length; ) {
    const [, target, calls] = TARGET.exec(targets) ?? [];
    if (target === undefined) return "should list its calls as 'name:count'";
    samples.addCalls(location, target, BigInt(calls));
  }
  return undefined;
}

function readMetadata({ traits }: SampleProfile, samples: FunctionSamples, text: string): string | undefined {
  const [, kind, value] = METADATA.exec(text) ?? [];
  if (kind === undefined || BigInt(value) > MAX_UINT64) return "should be '!CFGChecksum: N' or '!Attributes: N'";
  if (kind === "CFGChecksum") samples.checksum = BigInt(value);
  else samples.attributes = Number(value) >>> 0;
  traits.hasProbes ||= kind === "CFGChecksum";
  traits.isPreInlined ||= (samples.attributes & ATTRIBUTE.shouldBeInlined) !== 0;
  return undefined;
}

/** From `main:3 @ parse:2.1 @ next`. */
export function framesOf(context: string): Caller[] {
  return context.split(" @ ").map((frame) => {
    const [, name = frame, offset = "0", discriminator = "0"] = /^(.*[^:]):(-?\d+)(?:\.(\d+))?$/.exec(frame) ?? [];
    return { name, location: locationOf(Number(offset), Number(discriminator) >>> 0) };
  });
}

export function writeSampleText(out: ByteWriter, profile: SampleProfile): void {
  const { isContextSensitive, hasProbes } = profile.traits;
  const bodyOf = (samples: FunctionSamples, indent: string): string => {
    let text = "";
    for (const [location, line] of samples.orderedLines()) {
      text += `${indent}${locationText(location)}: ${line.count}`;
      for (const [target, calls] of orderedTargets(line)) text += ` ${target}:${calls}`;
      text += "\n";
    }
    for (const [location, callee] of samples.orderedInlined())
      text += `${indent}${locationText(location)}: ${callee.name}:${callee.total}\n${bodyOf(callee, `${indent} `)}`;
    if (hasProbes) text += `${indent}!CFGChecksum: ${samples.checksum}\n`;
    return samples.attributes === 0 ? text : `${text}${indent}!Attributes: ${samples.attributes}\n`;
  };
  for (const samples of profile.hottestFirst()) {
    const name = isContextSensitive ? `[${contextOf(samples.name, samples.callers)}]` : samples.name;
    out.text(spelled(`${name}:${samples.total}:${samples.head}\n${bodyOf(samples, " ")}`));
  }
}
