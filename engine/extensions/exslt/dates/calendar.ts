// The Gregorian calendar, extended both ways. The year 0 is 1 BC, and day 0 is 1 January 1970.

export const SECONDS_PER_DAY = 86_400;
const MILLISECONDS_PER_DAY = SECONDS_PER_DAY * 1000;
/** The calendar repeats every 400 years, which lets `Date` serve for years beyond its range. */
const DAYS_PER_CYCLE = 146_097;

const MONTH_LENGTHS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

export interface Day {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

const modulo = (value: number, divisor: number) => ((value % divisor) + divisor) % divisor;

/** A day outside its month counts on into the next or the one before. */
export function dayNumber({ year, month, day }: Day): number {
  const cycles = Math.floor((year - 2000) / 400);
  return Date.UTC(year - 400 * cycles, month - 1, day) / MILLISECONDS_PER_DAY + cycles * DAYS_PER_CYCLE;
}

export function dayAt(number: number): Day {
  const cycles = Math.floor(number / DAYS_PER_CYCLE);
  const date = new Date(modulo(number, DAYS_PER_CYCLE) * MILLISECONDS_PER_DAY);
  return { year: date.getUTCFullYear() + 400 * cycles, month: date.getUTCMonth() + 1, day: date.getUTCDate() };
}

export function daysInMonth(year: number, month: number): number {
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  return month === 2 && isLeap ? 29 : MONTH_LENGTHS[month - 1];
}

/** Gives the same day some months later, or the last day of that month if it is shorter. */
export function addMonths(start: Day, months: number): Day {
  const count = 12 * start.year + start.month - 1 + months;
  const year = Math.floor(count / 12);
  const month = modulo(count, 12) + 1;
  return { year, month, day: Math.min(start.day, daysInMonth(year, month)) };
}

export function dayInYear(date: Day): number {
  return dayNumber(date) - dayNumber({ year: date.year, month: 1, day: 0 });
}

/** Monday is 0. */
export function weekday(date: Day): number {
  return modulo(dayNumber(date) + 3, 7);
}

/** As ISO 8601 counts: a week belongs to the year that holds its Thursday. */
export function weekInYear(date: Day): number {
  return Math.ceil(dayInYear(dayAt(dayNumber(date) - weekday(date) + 3)) / 7);
}

/** Weeks start on Monday, and the first is the one that holds the first day. */
export function weekInMonth(date: Day): number {
  return Math.ceil((date.day + weekday({ ...date, day: 1 })) / 7);
}
