import { entryIn } from "../../base/maps.js";
import type { Caller, Location } from "../../model/function-samples.js";

/** Keeps one object for each function and location, so that frames can be compared as they are. */
export class Frames {
  private readonly byName = new Map<string, Map<Location, Caller>>();

  of(name: string, location: Location): Caller {
    return entryIn(
      entryIn(this.byName, name, () => new Map()),
      location,
      () => ({ name, location }),
    );
  }
}
