import { LimitError } from "../../errors.js";

export const DEFAULT_MAX_OUTPUT_SIZE = 256 * 1024 * 1024;
/** The units of work between two calls of the watchdog. */
const FUEL_PER_CHECK = 2048;

/** The time and size that an evaluation may use. Compiled loops count `fuel` down themselves. */
export class Budget {
  fuel = FUEL_PER_CHECK;
  readonly maxSize: number;
  private readonly watchdog: (() => void) | undefined;

  constructor(maxSize = DEFAULT_MAX_OUTPUT_SIZE, watchdog?: () => void) {
    this.maxSize = maxSize;
    this.watchdog = watchdog;
  }

  refuel(): void {
    this.fuel = FUEL_PER_CHECK;
    this.watchdog?.();
  }

  spend(units: number): void {
    if (units > this.fuel) this.refuel();
    else this.fuel -= Math.ceil(units) | 0;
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
