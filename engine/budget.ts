import { LimitError } from "./errors.js";
import { meter } from "./meter.js";

const DEFAULT_MAX_OUTPUT_SIZE = 256 * 1024 * 1024;
/** The units of work between two calls of the watchdog. */
const FUEL_PER_CHECK = 2048;

/** The time and size that an evaluation may use. Compiled loops count the `meter` down themselves. */
export class Budget {
  readonly maxSize: number;
  private readonly watchdog: (() => void) | undefined;

  constructor(maxSize = DEFAULT_MAX_OUTPUT_SIZE, watchdog?: () => void) {
    this.maxSize = maxSize;
    this.watchdog = watchdog;
    // A budget with no watchdog may be made in the middle of a run, and must not put off that one's next check.
    if (watchdog !== undefined) meter.fuel = FUEL_PER_CHECK;
  }

  refuel(): void {
    meter.fuel = FUEL_PER_CHECK;
    this.watchdog?.();
  }

  tick(): void {
    if (--meter.fuel < 0) this.refuel();
  }

  spend(units: number): void {
    if (units > meter.fuel) this.refuel();
    else meter.fuel -= Math.ceil(units) | 0;
  }

  checkLength(length: number): void {
    if (length > this.maxSize) {
      throw new LimitError(
        "MaxOutputSize",
        `the result or a value in it is over MaxOutputSize (${this.maxSize} bytes)`,
      );
    }
  }

  /** Passes on a string that was just made or is about to be scanned. Long ones count as work. */
  weigh(text: string): string {
    if (text.length > 1024) {
      this.checkLength(text.length);
      this.spend(text.length >> 5);
    }
    return text;
  }
}
