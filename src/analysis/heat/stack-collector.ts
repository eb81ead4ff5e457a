import { entryIn } from "../../base/maps.js";
import { TripleTable } from "../../base/triple-table.js";
import type { Module } from "../../model/address-spaces.js";
import { ROOT } from "../../model/call-profile.js";
import type { Label, Sample } from "../../model/recording.js";
import type { Locator } from "../sampling/locator.js";

/** An address that was sampled, before anything is looked up. */
export interface Site {
  /** One of the programs that were named, or else the module that the recording gives, if any. */
  owner: Locator | Module | undefined;
  /** An address in that program's file, or an offset in that module's. */
  position: number;
  /** What `perf script` called it, if that is all there is to go by. */
  label: Label | undefined;
}

/** Adds up the samples of one event by their stacks. Its memory follows the distinct stacks, not the samples. */
export class StackCollector {
  readonly sites: Site[] = [];
  /** Each node has its parent, its site, and 1 if that is a return address; and the weight that ends there. */
  readonly tree: TripleTable = new TripleTable();
  /** How many samples were taken at each site. */
  readonly samples: number[] = [];
  /** These have the sites of a source and a target, behind a 0. */
  readonly branches: TripleTable = new TripleTable();
  private readonly byOwner = new Map<Site["owner"], Map<number, number>>();
  private readonly byLabel = new Map<Module | undefined, Map<string, number>>();

  constructor(private readonly locators: Locator[]) {
    this.tree.entryOf(-1, -1, 0);
  }

  add(sample: Sample): void {
    const { tree, sites } = this;
    const { count, branches } = sample;
    let node = ROOT;
    let site = -1;
    for (let depth = sample.depth - 1; depth >= 0; depth--) {
      // A program's own debug information gives the inlined frames.
      if (sample.labels[depth]?.isInlined && site >= 0 && !sites[site].label) continue;
      site = this.siteOfFrame(sample, depth);
      node = tree.entryOf(node, site, sample.frames[depth] === sample.frames[0] ? 0 : 1);
    }
    if (site < 0) {
      site = this.siteOf(sample, sample.branchCount > 0 ? branches[1] : 0);
      node = tree.entryOf(node, site, 0);
    }
    tree.counts[node] += count * sample.period;
    this.samples[site] += count;
    for (let at = 0; at < 2 * sample.branchCount; at += 2)
      this.branches.add(0, this.siteOf(sample, branches[at]), this.siteOf(sample, branches[at + 1]), count);
  }

  private siteOfFrame(sample: Sample, depth: number): number {
    const label = sample.labels[depth];
    for (const locator of label?.isInlined ? [] : this.locators) {
      const address = locator.addressOfFrame(sample, depth);
      if (locator.program.holds(address)) return this.siteAt(locator, address);
    }
    const address = sample.frames[depth];
    if (label?.symbol) {
      const known = entryIn(this.byLabel, label.module, () => new Map());
      return entryIn(known, `${label.isInlined} ${label.symbol}`, () =>
        this.added({ owner: label.module, position: 0, label }),
      );
    }
    return label?.module && !sample.space.find(address)
      ? this.siteAt(label.module, sample.hasStack ? address : -1)
      : this.siteInModule(sample, address);
  }

  private siteOf(sample: Sample, address: number): number {
    for (const locator of this.locators) {
      const own = locator.addressIn(sample.space, address);
      if (locator.program.holds(own)) return this.siteAt(locator, own);
    }
    return this.siteInModule(sample, address);
  }

  private siteInModule({ space }: Sample, address: number): number {
    const mapping = space.find(address);
    return mapping ? this.siteAt(mapping.module, address - mapping.start + mapping.offset) : this.siteAt(undefined, 0);
  }

  private siteAt(owner: Site["owner"], position: number): number {
    const known = this.byOwner.get(owner) ?? entryIn(this.byOwner, owner, () => new Map());
    return known.get(position) ?? entryIn(known, position, () => this.added({ owner, position, label: undefined }));
  }

  private added(site: Site): number {
    this.samples.push(0);
    return this.sites.push(site) - 1;
  }
}
