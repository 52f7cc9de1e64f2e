import { LimitError } from "./errors.js";
import { CHARACTERS_PER_UNIT, meter } from "./meter.js";
import { LONG_STRING, takeStringMemory } from "./strings.js";

const DEFAULT_MAX_OUTPUT_SIZE = 256 * 1024 * 1024;
/** The units of work between two calls of the watchdog. */
const FUEL_PER_CHECK = 2048;
/** A string up to this length is too cheap to count. */
const SHORT_STRING = 1024;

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

  /** Passes on a string that is about to be scanned. A long one counts as work. */
  weigh(text: string): string {
    const { length } = text;
    if (length > SHORT_STRING) this.spend(length / CHARACTERS_PER_UNIT);
    return text;
  }

  /** Passes on a string that was just added up. V8 gives a sum its memory only when it is read, so this is in time. */
  made(text: string): string {
    const { length } = text;
    if (length > SHORT_STRING) {
      this.checkLength(length);
      if (length >= LONG_STRING) takeStringMemory(length);
      this.spend(length / CHARACTERS_PER_UNIT);
    }
    return text;
  }
}
