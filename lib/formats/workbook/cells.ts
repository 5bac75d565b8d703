// Between a sheet's cells and JSON, which has no type for times. Those are ISO 8601 texts, and a real
// text that looks like one has its first character escaped. So every cell comes back as it was.

const DAY = 86_400_000;
/** Day 0, but for the first two months of 1900, which Excel takes for a leap year. */
const EPOCH = Date.UTC(1899, 11, 30);
const DAYS_TO_1904 = 1462;
const LAST_DAY = 2_958_465;
const CLOCK = '\\d\\d:\\d\\d:\\d\\d(?:\\.\\d{1,3})?';
const INSTANT = new RegExp(`^(\\d{4}-\\d\\d-\\d\\d)(?:[T ](${CLOCK}))?$`);
const TIME_OF_DAY = new RegExp(`^${CLOCK}$`);
const DURATION = /^(-?)PT(\d+(?:\.\d+)?)S$/;

export type TimeKind = 'date' | 'time' | 'duration';

/** The built-in number formats that show times, as ranges of ids. */
const BUILT_IN: [from: number, to: number, kind: TimeKind][] = [
  [18, 21, 'time'],
  [46, 46, 'duration'],
  [45, 47, 'time'],
  [14, 22, 'date'],
  [27, 36, 'date'],
  [50, 58, 'date'],
];

/** `code` is that of a format that the workbook defines itself. */
export function timeKindOf(id: number, code?: string): TimeKind | undefined {
  if (code === undefined) return BUILT_IN.find(([from, to]) => id >= from && id <= to)?.[2];
  const [marks] = code.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general/gi, '').split(';');
  if (/\[[hms]+\]/i.test(marks)) return 'duration';
  if (/[yd]/i.test(marks)) return 'date';
  return /[hs]/i.test(marks) ? 'time' : /m/i.test(marks) ? 'date' : undefined;
}

/** Undefined for a number that no date has. */
export function timeText(days: number, kind: TimeKind, from1904: boolean): string | undefined {
  const milliseconds = Math.round(days * DAY);
  if (!(Math.abs(days) < LAST_DAY + 1)) return undefined;
  if (kind === 'duration') return `${days < 0 ? '-' : ''}PT${Math.abs(milliseconds) / 1000}S`;
  if (days < 0) return undefined;
  if (milliseconds < DAY)
    return new Date(milliseconds)
      .toISOString()
      .slice(11)
      .replace(/(\.000)?Z$/, '');
  const shift = from1904 ? DAYS_TO_1904 : Number(days < 60);
  const instant = new Date(EPOCH + shift * DAY + milliseconds);
  if (instant.getUTCFullYear() > 9999) return undefined;
  return instant.toISOString().replace(/(T00:00:00)?\.000Z$|Z$/, '');
}

/** The number and the format that show a text as a time, if it is one that a workbook can hold. */
export function timeCell(text: string): { value: number; format: string } | undefined {
  const seconds = /\.\d+S?$/.test(text) ? 'ss.000' : 'ss';
  const [, sign, length] = DURATION.exec(text) ?? [];
  if (length) return { value: Number(sign + length) / 86_400, format: `[h]:mm:${seconds}` };
  const [, day = '1970-01-01', time] =
    INSTANT.exec(text) ?? (TIME_OF_DAY.test(text) ? [text, undefined, text] : []);
  if (!INSTANT.test(text) && !time) return undefined;
  const instant = new Date(`${day}T${time ?? '00:00:00'}Z`);
  // It would roll the 30th of February over.
  if (!instant.toJSON()?.startsWith(day)) return undefined;
  if (time === text) return { value: instant.getTime() / DAY, format: `hh:mm:${seconds}` };
  const days = (instant.getTime() - EPOCH) / DAY;
  const value = days < 61 ? days - 1 : days;
  return value >= 1
    ? { value, format: time ? `yyyy-mm-dd hh:mm:${seconds}` : 'yyyy-mm-dd' }
    : undefined;
}

export function jsonOfText(text: string): string {
  if (!timeCell(text)) return JSON.stringify(text);
  return `"\\u00${text.charCodeAt(0).toString(16)}${text.slice(1)}"`;
}

export function isMarkedAsText(json: string): boolean {
  return json.startsWith('"\\u');
}

/** XML cannot hold some characters, so ECMA-376 spells them like _x000D_. So it must the start of a text that looks like that. */
export function escaped(text: string): string {
  return text.replace(
    /_(?=x[\da-f]{4}(_|[^\w]))|(?![\t\n])\p{Cc}|[\p{Cs}\p{NChar}\ufffd]/giu,
    (found) =>
      found.replace(
        /./gs,
        (unit) => `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
      ),
  );
}

export function unescaped(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_, code) =>
    String.fromCharCode(Number.parseInt(code, 16)),
  );
}
