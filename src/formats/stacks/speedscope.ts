import type { ByteWriter } from "../../base/byte-writer.js";
import { entryIn } from "../../base/maps.js";
import { version } from "../../base/version.js";
import type { CallProfile, Routine } from "../../model/call-profile.js";
import { countsTime } from "./units.js";

/** speedscope's own JSON, as one sampled profile. */
export function writeSpeedscope(
  out: ByteWriter,
  profile: CallProfile,
  name: string,
  demangle: (name: string) => string,
): void {
  const places = new Map<Routine, number>();
  const stacks = [...profile.stacks()];
  const samples = stacks.map(({ frames }) => frames.map(({ routine }) => entryIn(places, routine, () => places.size)));
  const weights = stacks.map(({ weight }) => weight);
  const frames = [...places.keys()].map(({ name, file, line }) => ({
    name: demangle(name),
    ...(file && { file, line }),
  }));
  const unit = countsTime(profile.unit) ? "nanoseconds" : "none";
  const endValue = weights.reduce((sum, weight) => sum + weight, 0);
  out.text(
    `${JSON.stringify({
      $schema: "https://www.speedscope.app/file-format-schema.json",
      exporter: `arcwise@${version}`,
      name,
      shared: { frames },
      profiles: [{ type: "sampled", name, unit, startValue: 0, endValue, samples, weights }],
    })}\n`,
  );
}
