import { addTo, entryIn } from "../../../../base/maps.js";
import { formatPercent } from "../../../../base/percent.js";
import type { CallProfile, Routine } from "../../../../model/call-profile.js";
import { hotSpotsOf } from "../../../profile/hot-spots.js";
import type { HotSpots } from "../../../profile/result.js";
import type { ProfileCatalog } from "../../data.js";
import { unpackProfile } from "../../profile-catalog.js";
import { index } from "../store.js";

export interface LineHeat {
  /** Of its own code, and of the code that is inlined at it. */
  self: number;
  inlined: Map<Routine, number>;
  /** Under the calls that it makes. */
  called: Map<Routine, number>;
  /** The functions that run it as inlined code. */
  hosts: Map<Routine, number>;
}

export class ProfileModel {
  readonly profile: CallProfile;
  readonly hot: HotSpots;
  /** By file and line. */
  readonly lines: Map<string, Map<number, LineHeat>> = new Map();

  constructor(readonly catalog: ProfileCatalog) {
    this.profile = unpackProfile(
      catalog,
      index.files.map(({ path }) => path),
    );
    this.hot = hotSpotsOf(this.profile, (name) => name, catalog.baseline && new Map(catalog.baseline));
    for (const { frames, weight } of this.profile.stacks()) {
      const host = Math.max(
        frames.findLastIndex(({ isInlined }) => !isInlined),
        0,
      );
      const seen = new Set<LineHeat>();
      for (let depth = frames.length - 1; depth >= 0; depth--) {
        const { file, line } = frames[depth];
        if (file === "") continue;
        const heat = entryIn(
          entryIn(this.lines, file, () => new Map()),
          line,
          () => ({ self: 0, inlined: new Map(), called: new Map(), hosts: new Map() }),
        );
        if (seen.has(heat)) continue;
        seen.add(heat);
        if (depth === frames.length - 1) heat.self += weight;
        else addTo(depth >= host ? heat.inlined : heat.called, frames[depth + 1].routine, weight);
        if (depth > host) addTo(heat.hosts, frames[host].routine, weight);
      }
    }
  }

  share(weight: number): string {
    return formatPercent(weight, this.hot.total);
  }
}

/** What a line costs where it stands. */
export function costOf({ self, inlined }: LineHeat): number {
  return [...inlined.values()].reduce((sum, weight) => sum + weight, self);
}

export function heaviestOf(weights: Map<Routine, number>): [Routine, number][] {
  return [...weights].sort((left, right) => right[1] - left[1]);
}
