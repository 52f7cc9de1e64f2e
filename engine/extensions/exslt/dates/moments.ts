import { numberToText } from "../../../xpath/convert.js";
import { addMonths, type Day, dayAt, dayNumber, daysInMonth } from "./calendar.js";
import { clockOf, type Duration, durationOf } from "./durations.js";

/** The parts that a value has. XML Schema's eight types of date and time are combinations of these bits. */
export const YEAR = 1;
export const MONTH = 2;
export const DAY = 4;
export const TIME = 8;
export const DATE = YEAR | MONTH | DAY;

/** A date, a time, or a part of one. The fields that it lacks have their lowest values, such as January. */
export interface Moment extends Day {
  readonly parts: number;
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  /** In minutes east of Greenwich; 0 if there is no zone. */
  readonly offset: number;
  /** The zone is written `Z`. libexslt reads `+00:00` as no zone. */
  readonly utc: boolean;
}

const year = "(-?(?!0000)(?:\\d{4}|[1-9]\\d{4,12}))";
const month = "(0[1-9]|1[0-2])";
const day = "(0[1-9]|[12]\\d|3[01])";
const time = "([01]\\d|2[0-3]):([0-5]\\d):([0-5]\\d(?:\\.\\d+)?)";
const zone = "(Z|[+-](?:[01]\\d|2[0-3]):[0-5]\\d)?";

/** Each form has its fields in the same groups, and empty groups for those that it lacks. Named groups are much slower. */
const FORMS = Object.entries({
  [`${year}-${month}-${day}T${time}`]: DATE | TIME,
  [`${year}-${month}-${day}()()()`]: DATE,
  [`${year}-${month}()()()()`]: YEAR | MONTH,
  [`${year}()()()()()`]: YEAR,
  [`()()()${time}`]: TIME,
  [`()--${month}-${day}()()()`]: MONTH | DAY,
  [`()--${month}--()()()()`]: MONTH,
  [`()()---${day}()()()`]: DAY,
}).map(([source, parts]) => ({ pattern: new RegExp(`^${source}${zone}$`), parts }));

function offsetOf(zone = "Z"): number {
  const minutes = zone === "Z" ? 0 : 60 * Number(zone.slice(1, 3)) + Number(zone.slice(4));
  return zone[0] === "-" ? -minutes : minutes;
}

export function parseMoment(text: string): Moment | undefined {
  for (const { pattern, parts } of FORMS) {
    const found = pattern.exec(text);
    if (found === null) continue;
    const [, year, month, day, hour, minute, second, zone] = found;
    const written = Number(year || 2000);
    const moment = {
      parts,
      // The year before 0001 is written -0001.
      year: written < 0 ? written + 1 : written,
      month: Number(month || 1),
      day: Number(day || 1),
      hour: Number(hour),
      minute: Number(minute),
      second: Number(second),
      offset: offsetOf(zone),
      utc: zone === "Z",
    };
    return (parts & YEAR) === 0 || moment.day <= daysInMonth(moment.year, moment.month) ? moment : undefined;
  }
  return undefined;
}

/** A time in milliseconds since 1970, to the second, in the zone that is `offset` minutes east of Greenwich. */
export function momentAt(milliseconds: number, offset: number): Moment {
  const { days, seconds } = durationOf(0, 0, Math.floor(milliseconds / 1000) + 60 * offset) as Duration;
  return { parts: DATE | TIME, ...dayAt(days), ...clockOf(seconds), offset, utc: false };
}

export const writtenYear = ({ year }: Day) => (year > 0 ? year : year - 1);

const twoDigits = (value: number) => (value < 10 ? "0" : "") + numberToText(value);

function formatZone({ offset, utc }: Moment, always: boolean): string {
  if (offset === 0) return utc || always ? "Z" : "";
  const minutes = Math.abs(offset);
  return `${offset < 0 ? "-" : "+"}${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}`;
}

/** As in libexslt, a date with a time always has a zone. */
export function formatMoment(moment: Moment, parts = moment.parts): string {
  const year = writtenYear(moment);
  const date = [
    parts & YEAR && (year < 0 ? "-" : "") + String(Math.abs(year)).padStart(4, "0"),
    parts & MONTH && twoDigits(moment.month),
    parts & DAY && twoDigits(moment.day),
  ];
  const time = parts & TIME && [moment.hour, moment.minute, moment.second].map(twoDigits).join(":");
  return [date.filter(Boolean).join("-"), time].filter(Boolean).join("T") + formatZone(moment, parts === (DATE | TIME));
}

const secondsIntoDay = ({ hour, minute, second }: Moment) => 3600 * hour + 60 * minute + second;

/** The result gains a part, such as a time, only if it needs one. It is undefined if it is too large to be exact. */
export function addDuration(start: Moment, { months, days, seconds }: Duration): Moment | undefined {
  const sum = durationOf(0, dayNumber(addMonths(start, months)) + days, secondsIntoDay(start) + seconds);
  if (sum === undefined) return undefined;
  const date = dayAt(sum.days);
  const needed = sum.seconds > 0 ? DATE | TIME : date.day > 1 ? DATE : date.month > 1 ? YEAR | MONTH : YEAR;
  return { ...start, ...date, ...clockOf(sum.seconds), parts: start.parts | needed };
}

/** The time from one moment to another, in days and seconds. */
export function elapsed(from: Moment, to: Moment): Duration | undefined {
  const seconds = secondsIntoDay(to) - secondsIntoDay(from) - 60 * (to.offset - from.offset);
  return durationOf(0, dayNumber(to) - dayNumber(from), seconds);
}

/** Only the parts that both moments have are compared. Without days, the result is in months. */
export function difference(from: Moment, to: Moment): Duration | undefined {
  const shared = from.parts & to.parts;
  if (shared & TIME) return elapsed(from, to);
  const midnight = { hour: 0, minute: 0, second: 0 };
  if (shared & DAY) return elapsed({ ...from, ...midnight }, { ...to, ...midnight });
  return durationOf(12 * (to.year - from.year) + (shared & MONTH ? to.month - from.month : 0), 0, 0);
}
