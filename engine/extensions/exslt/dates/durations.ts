import { numberToText } from "../../../xpath/convert.js";
import { SECONDS_PER_DAY } from "./calendar.js";

/** Months do not convert to days. Days are kept apart from seconds so that a long duration keeps its fractions. */
export interface Duration {
  readonly months: number;
  readonly days: number;
  /** It is never negative, and less than a day: minus one second is -1 day and 86,399 seconds. */
  readonly seconds: number;
}

/** Sums of decimal fractions are not exact in binary; their rounding error is far smaller than this. */
const toNanoseconds = (seconds: number) => Math.round(seconds * 1e9) / 1e9;

/** Gives undefined for a duration that is too long to be counted exactly. */
export function durationOf(months: number, days: number, seconds: number): Duration | undefined {
  const rest = toNanoseconds(seconds % SECONDS_PER_DAY);
  const carry = Math.floor(rest / SECONDS_PER_DAY);
  const allDays = days + Math.trunc(seconds / SECONDS_PER_DAY) + carry;
  if (!Number.isSafeInteger(months) || !Number.isSafeInteger(allDays)) return undefined;
  return { months, days: allDays, seconds: rest - carry * SECONDS_PER_DAY };
}

const DURATION =
  /^(-?)P(?!$)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?!$)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d*)?|\.\d+)S)?)?$/;

export function parseDuration(text: string): Duration | undefined {
  const found = DURATION.exec(text);
  if (found === null) return undefined;
  const [years, months, days, hours, minutes, seconds] = found.slice(2).map((part = "0") => Number(found[1] + part));
  return durationOf(12 * years + months, days, 3600 * hours + 60 * minutes + seconds);
}

/** Gives undefined if the months and the days of the sum differ in sign, because such a duration cannot be written. */
export function addDurations(a: Duration | undefined, b: Duration | undefined): Duration | undefined {
  const sum = a && b && durationOf(a.months + b.months, a.days + b.days, a.seconds + b.seconds);
  return sum === undefined || sum.months * totalSeconds(sum) < 0 ? undefined : sum;
}

export function totalSeconds({ days, seconds }: Duration): number {
  return days < 0
    ? (days + 1) * SECONDS_PER_DAY + toNanoseconds(seconds - SECONDS_PER_DAY)
    : days * SECONDS_PER_DAY + seconds;
}

export function clockOf(seconds: number): { hour: number; minute: number; second: number } {
  return {
    hour: Math.floor(seconds / 3600),
    minute: Math.floor(seconds / 60) % 60,
    second: toNanoseconds(seconds % 60),
  };
}

export function formatDuration(duration: Duration | undefined): string {
  if (duration === undefined) return "";
  const { months, days, seconds } = duration;
  if (months < 0 || days < 0) return `-${formatDuration(durationOf(-months, -days, -seconds))}`;
  const part = (count: number, unit: string) => (count === 0 ? "" : numberToText(count) + unit);
  const { hour, minute, second } = clockOf(seconds);
  const date = part(Math.floor(months / 12), "Y") + part(months % 12, "M") + part(days, "D");
  const time = part(hour, "H") + part(minute, "M") + part(second, "S");
  return `P${date + (time && `T${time}`) || "0D"}`;
}
