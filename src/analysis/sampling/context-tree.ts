import { entryIn } from "../../base/maps.js";
import { type Caller, FunctionSamples, type Location } from "../../model/function-samples.js";
import { contextOf, SampleProfile, type SampleTraits } from "../../model/sample-profile.js";

const LONGEST_SEARCH = 12;

/** A function under one chain of calls. The root stands for no function, and its children have no callers. */
export class Context {
  samples: FunctionSamples | undefined = undefined;
  /** The first of its children, which are chained. A context with many also has them by name. */
  private first: Context | undefined = undefined;
  private next: Context | undefined = undefined;
  private previous: Context | undefined = undefined;
  private byName: Map<string, Context[]> | undefined = undefined;

  constructor(
    readonly name = "",
    public caller: Context | undefined = undefined,
    /** Of the call in its caller. */
    public location: Location = 0,
  ) {}

  get hasCaller(): boolean {
    return this.caller?.caller !== undefined;
  }

  /** Its samples, which it has from now on. */
  counted(): FunctionSamples {
    this.samples ??= new FunctionSamples(this.name);
    return this.samples;
  }

  children(): Context[] {
    const children: Context[] = [];
    for (let child = this.first; child; child = child.next) children.push(child);
    return children;
  }

  knownChild(location: Location, name: string): Context | undefined {
    if (this.byName) return this.byName.get(name)?.find((child) => child.location === location);
    let [child, passed] = [this.first, 0];
    for (; child && (child.location !== location || child.name !== name); child = child.next) passed++;
    if (passed > LONGEST_SEARCH) {
      this.byName = new Map();
      for (const known of this.children()) entryIn(this.byName, known.name, () => []).push(known);
    }
    return child;
  }

  child(location: Location, name: string): Context {
    return this.knownChild(location, name) ?? this.adopt(new Context(name), location);
  }

  /** Follows calls down from here, to a function. */
  descend(callers: Caller[], name: string): Context {
    let context: Context = this;
    let location = 0;
    for (const caller of callers) {
      context = context.child(location, caller.name);
      location = caller.location;
    }
    return context.child(location, name);
  }

  /** Takes a context from its caller. There must be none of its name at the location. */
  adopt(child: Context, location: Location): Context {
    child.leave();
    child.caller = this;
    child.location = location;
    child.next = this.first;
    if (this.first) this.first.previous = child;
    this.first = child;
    if (this.byName) entryIn(this.byName, child.name, () => []).push(child);
    return child;
  }

  leave(): void {
    const { caller, previous, next } = this;
    if (previous) previous.next = next;
    else if (caller?.first === this) caller.first = next;
    if (next) next.previous = previous;
    caller?.byName?.set(this.name, caller.byName.get(this.name)?.filter((other) => other !== this) ?? []);
    this.caller = this.previous = this.next = undefined;
  }

  /** All below it, each level before the next. */
  descendants(childrenOf: (context: Context) => Context[] = (context) => context.children()): Context[] {
    const all = childrenOf(this);
    for (const context of all) for (const child of childrenOf(context)) all.push(child);
    return all;
  }

  /** How often it was entered, or the best guess at that. */
  entries(): bigint {
    return this.samples ? this.samples.head || this.samples.firstCount() : 0n;
  }
}

export function treeOf(profile: SampleProfile): Context {
  const root = new Context();
  for (const samples of profile.functions.values()) root.descend(samples.callers, samples.name).samples = samples;
  return root;
}

export function profileOf(root: Context, traits: Partial<SampleTraits>): SampleProfile {
  const profile = new SampleProfile({ ...traits, isContextSensitive: true });
  for (const context of root.descendants()) {
    const { samples } = context;
    if (!samples) continue;
    samples.callers = [];
    for (let callee = context; callee.caller?.caller; callee = callee.caller)
      samples.callers.push({ name: callee.caller.name, location: callee.location });
    profile.functions.set(contextOf(samples.name, samples.callers.reverse()), samples);
  }
  return profile;
}
