import type { Extension, RunServices, Scoped, ValueType, ValueTypes } from "../../contract.js";
import { pure, withRun } from "../../define.js";
import { textWithin } from "../../work.js";
import { dayInYear, daysInMonth, weekday, weekInMonth, weekInYear } from "./calendar.js";
import { addDurations, durationOf, formatDuration, parseDuration, totalSeconds } from "./durations.js";
import {
  addDuration,
  DATE,
  DAY,
  difference,
  elapsed,
  formatMoment,
  MONTH,
  type Moment,
  momentAt,
  parseMoment,
  TIME,
  writtenYear,
  YEAR,
} from "./moments.js";

const MONTH_NAMES = "January February March April May June July August September October November December".split(" ");
const DAY_NAMES = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split(" ");

/** A run reads the clock once, so that the parts of a page agree. Reproducible builds set SOURCE_DATE_EPOCH. */
const clock: Scoped<Moment> = {
  create() {
    const fixed = process.env.SOURCE_DATE_EPOCH ?? "";
    if (/^\d{1,15}$/.test(fixed)) return momentAt(1000 * Number(fixed), 0);
    const date = new Date();
    return momentAt(date.getTime(), -date.getTimezoneOffset());
  },
};

function now(run: RunServices): Moment {
  run.markImpure("clock");
  return run.state(clock);
}

function parseWith(parts: number, text: string): Moment | undefined {
  const moment = parseMoment(text);
  return moment !== undefined && (moment.parts & parts) === parts ? moment : undefined;
}

/** Makes a function of one date, which defaults to now. It gives `otherwise` unless the value has all of `parts`. */
function reader<Returns extends ValueType>(returns: Returns, otherwise: ValueTypes[Returns]) {
  return (parts: number, read: (moment: Moment) => ValueTypes[Returns]) =>
    withRun(["string?"], returns, ({ run }, text) => {
      const moment = text === undefined ? now(run) : parseWith(parts, text);
      return moment === undefined ? otherwise : read(moment);
    });
}

const numberFrom = reader("number", Number.NaN);
const textFrom = reader("string", "");

function sinceEpoch(moment: Moment | undefined): number {
  const duration = moment && elapsed(momentAt(0, 0), moment);
  return duration === undefined ? Number.NaN : totalSeconds(duration);
}

const seconds = withRun(["string?"], "number", ({ run }, text) => {
  if (text === undefined) return sinceEpoch(now(run));
  const duration = parseDuration(text);
  if (duration === undefined) return sinceEpoch(parseWith(YEAR, text));
  return duration.months === 0 ? totalSeconds(duration) : Number.NaN;
});

const add = pure(["string", "string"], "string", (startText, durationText) => {
  const start = parseWith(YEAR, startText);
  const duration = parseDuration(durationText);
  const end = start && duration && addDuration(start, duration);
  return end === undefined ? "" : formatMoment(end);
});

const between = pure(["string", "string"], "string", (fromText, toText) => {
  const from = parseWith(YEAR, fromText);
  const to = parseWith(YEAR, toText);
  return formatDuration(from && to && difference(from, to));
});

const sum = withRun(["nodes"], "string", ({ run }, nodes) => {
  const durations = nodes.map((node) => parseDuration(textWithin(run, node)));
  return durations.length === 0 ? "" : formatDuration(durations.reduce(addDurations));
});

export const dates: Extension = {
  namespace: "http://exslt.org/dates-and-times",
  functions: {
    "date-time": withRun([], "string", ({ run }) => formatMoment(now(run))),
    date: textFrom(DATE, (moment) => formatMoment(moment, DATE)),
    time: textFrom(TIME, (moment) => formatMoment(moment, TIME)),
    year: numberFrom(YEAR, writtenYear),
    "leap-year": reader("any", Number.NaN)(YEAR, ({ year }) => daysInMonth(year, 2) === 29),
    "month-in-year": numberFrom(MONTH, ({ month }) => month),
    "month-name": textFrom(MONTH, ({ month }) => MONTH_NAMES[month - 1]),
    "month-abbreviation": textFrom(MONTH, ({ month }) => MONTH_NAMES[month - 1].slice(0, 3)),
    "week-in-year": numberFrom(DATE, weekInYear),
    "week-in-month": numberFrom(DATE, weekInMonth),
    "day-in-year": numberFrom(DATE, dayInYear),
    "day-in-month": numberFrom(DAY, ({ day }) => day),
    "day-of-week-in-month": numberFrom(DATE, ({ day }) => Math.ceil(day / 7)),
    "day-in-week": numberFrom(DATE, (moment) => ((weekday(moment) + 1) % 7) + 1),
    "day-name": textFrom(DATE, (moment) => DAY_NAMES[weekday(moment)]),
    "day-abbreviation": textFrom(DATE, (moment) => DAY_NAMES[weekday(moment)].slice(0, 3)),
    "hour-in-day": numberFrom(TIME, ({ hour }) => hour),
    "minute-in-hour": numberFrom(TIME, ({ minute }) => minute),
    "second-in-minute": numberFrom(TIME, ({ second }) => second),
    seconds,
    add,
    difference: between,
    sum,
    "add-duration": pure(["string", "string"], "string", (a, b) =>
      formatDuration(addDurations(parseDuration(a), parseDuration(b))),
    ),
    duration: withRun(["number?"], "string", ({ run }, count) =>
      formatDuration(durationOf(0, 0, count ?? sinceEpoch(now(run)))),
    ),
  },
};
