// Numbers and times from text, with no rounding, in the units that `unitOf` counts in.

const NUMBER = /^([-+]?\d*)\.?(\d*)(?:e([-+]?\d{1,2}))?$/i;
const INSTANT = /^(\d{4})-(\d\d?)-(\d\d?)(?:[T ](.+?) ?(?:Z|UTC|([-+])(\d\d):?(\d\d)?)?)?$/;
const CLOCK = /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?$/;
const SECOND = 1_000_000_000n;

export function amountOf(text: string): bigint | undefined {
  const [, whole, fraction, exponent = 0] = NUMBER.exec(text) ?? [];
  const zeros = 76 - fraction?.length + Number(exponent);
  return /\d/.test(whole + fraction) && zeros >= 0
    ? BigInt(whole + fraction) * 10n ** BigInt(zeros)
    : undefined;
}

/** Since 1970, for a day or a time as ISO 8601 and SQL write them. A time without a zone is in UTC. */
export function nanosecondsOf(text: string): bigint | undefined {
  const [, year, month, day, clock = '0:00', sign, hours = 0, minutes = 0] =
    INSTANT.exec(text) ?? [];
  const [date, sinceMidnight] = [new Date(0), clockNanosecondsOf(clock)];
  date.setUTCFullYear(Number(year), Number(month) - 1, Number(day));
  if (date.getUTCMonth() !== Number(month) - 1 || sinceMidnight === undefined) return undefined;
  const zone = (sign === '-' ? -60 : 60) * (60 * Number(hours) + Number(minutes));
  return BigInt(date.getTime() / 1000 - zone) * SECOND + sinceMidnight;
}

/** Since midnight. */
export function clockNanosecondsOf(text: string): bigint | undefined {
  const [, hours, minutes, seconds = 0, fraction = ''] = CLOCK.exec(text) ?? [];
  if (!hours) return undefined;
  const whole = 60 * (60 * Number(hours) + Number(minutes)) + Number(seconds);
  return BigInt(whole) * SECOND + BigInt(fraction.padEnd(9, '0'));
}
