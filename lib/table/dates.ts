/** Which comes first in a date such as 01/02/2024. */
export type DayOrder = 'day first' | 'month first';

const MONTHS = [
  'january',
  'february',
  'march',
  'april',
  'may',
  'june',
  'july',
  'august',
  'september',
  'october',
  'november',
  'december',
];
const CLOCK =
  /(?:^|[\sT,]+)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([ap]m)?\s*(?:Z|UTC|GMT)?(?:([-+])(\d\d):?(\d\d)?)?$/i;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/i;

/** A number that rises with the time that a text names, or NaN. */
export function parseTime(written: string, order: DayOrder): number {
  // Every text column is tried as dates, and most hold codes that have no separator.
  if (!/[-/.,:\s]/.test(written)) return Number.NaN;
  const text = written.trim();
  const clock = CLOCK.exec(text);
  const date = text.slice(0, clock?.index).replace(WEEKDAY, '');
  if (!clock) return parseDate(date, order);
  const [, hours, minutes, seconds = '0', half, sign, zoneHours = 0, zoneMinutes = 0] = clock;
  if (Number(hours) > 24 || Number(minutes) > 59) return Number.NaN;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const zone = (sign === '-' ? -1 : 1) * (60 * Number(zoneHours) + Number(zoneMinutes));
  const sinceMidnight =
    60 * (60 * hour + Number(minutes) - zone) + Number(seconds.replace(',', '.'));
  return (date === '' ? 0 : parseDate(date, order)) + 1000 * sinceMidnight;
}

function parseDate(text: string, order: DayOrder): number {
  const parts = text.replace(/(?<=\d)(st|nd|rd|th)\b/i, '').split(/[-/.,\s]+/);
  const [word, ...others] = parts.filter((part) => !/^\d+$/.test(part));
  const numbers = parts.filter((part) => part !== word);
  if (others.length > 0 || parts.length < 2 || parts.length > 3) return Number.NaN;
  const yearFirst = numbers[0].length === 4;
  const digits = (yearFirst ? numbers.shift() : numbers.pop()) as string;
  // "10-12" is more often a range, and "1.2.10" a version.
  const needsCentury = word === undefined && (parts.length === 2 || text.includes('.'));
  if (!(needsCentury ? /^(1[6-9]|2[01])\d\d$/ : /^(\d\d){1,2}$/).test(digits)) return Number.NaN;
  // As POSIX reads two digits.
  const year = Number(digits) + (digits.length > 2 ? 0 : Number(digits) < 69 ? 2000 : 1900);
  if (word !== undefined)
    numbers.unshift(
      String(
        1 + MONTHS.findIndex((name) => word.length > 2 && name.startsWith(word.toLowerCase())),
      ),
    );
  else if (!yearFirst && order === 'day first') numbers.reverse();
  const [month, day = 1] = numbers.map(Number);
  return month >= 1 && month <= 12 && day >= 1 && day <= 31
    ? Date.UTC(year, month - 1, day)
    : Number.NaN;
}

/** Whether a whole number reads like 202401, 20240131 or 20240131235959. */
export function isWrittenDate(value: number): boolean {
  return /^(19|20)\d\d(0[1-9]|1[0-2])((0[1-9]|[12]\d|3[01])(([01]\d|2[0-3])([0-5]\d){0,2})?)?$/.test(
    String(value),
  );
}

export const DAY_ORDERS: DayOrder[] = ['day first', 'month first'];
