import type { SingleBar } from "cli-progress";
import { load } from "../host/installation.js";
import { isTerminal } from "../host/terminal.js";

/** Work that ends sooner would only make the bar flicker. */
const DELAY_MS = 500;
const STEPS = 1000;

/** A bar on standard error, which appears only on a terminal and only for long work. */
export class Progress {
  private readonly startTime = Date.now();
  private enabled = isTerminal(2) && process.env.TERM !== "dumb";
  private bar: SingleBar | undefined;

  constructor(private readonly label: string) {}

  update(fraction: number): void {
    if (fraction >= 1) this.stop();
    if (!this.enabled || Date.now() - this.startTime < DELAY_MS) return;
    if (this.bar) {
      this.bar.update(Math.floor(fraction * STEPS));
      return;
    }
    const library = load<typeof import("cli-progress")>("cli-progress");
    // Leaving the cursor and line wrapping alone means that Ctrl-C has nothing to restore.
    const settings = {
      format: `${this.label} {bar} {percentage}%`,
      barsize: 24,
      clearOnComplete: true,
      linewrap: true,
    };
    this.bar = new library.SingleBar(settings, library.Presets.shades_classic);
    this.bar.start(STEPS, Math.floor(fraction * STEPS));
  }

  stop(): void {
    this.enabled = false;
    this.bar?.stop();
    this.bar = undefined;
  }
}
