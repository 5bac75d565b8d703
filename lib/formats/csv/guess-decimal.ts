import { EvenkeelError } from '../../errors.js';
import { say } from '../../messages.js';
import { quoted } from '../../wording.js';
import { looksNumeric } from './sample.js';

/** Only a decimal mark can stand before other than three digits, after a lone 0, or after the other mark. */
function provesMark(digits: string, mark: string, other: string): boolean {
  const [whole, fraction, ...more] = digits.split(mark);
  if (fraction === undefined || more.length > 0 || fraction.includes(other)) return false;
  return fraction.length !== 3 || !/^[1-9]\d{0,2}$/.test(whole);
}

export function guessDecimal(name: string, cells: readonly string[], delimiter: string): '.' | ',' {
  const numbers = cells
    .filter((cell) => /[.,]/.test(cell) && looksNumeric(cell))
    .map((cell) => ({ cell, digits: cell.replace(/e.*$/i, '').replace(/[^\d.,]/g, '') }));
  const point = numbers.find(
    ({ digits }) => provesMark(digits, '.', ',') || /^\d{1,3}(,\d{3}){2,}$/.test(digits),
  );
  const comma = numbers.find(({ digits }) => provesMark(digits, ',', '.'));
  const unclear = numbers.find(({ digits }) => /^\d+,\d{3}$/.test(digits));
  // Where commas delimit, a quoted "1,234" is a thousand and "1,2" beside 1.5 is a list.
  if (delimiter === ',') return comma && !point ? ',' : '.';
  if (point ? !comma : !comma && !unclear) return '.';
  if (comma && !point) return ',';
  const doubt =
    point && comma
      ? `both ${quoted(point.cell)} and ${quoted(comma.cell)} appear`
      : `the comma in ${quoted(unclear?.cell ?? '')} could mark decimals or thousands`;
  throw new EvenkeelError(
    'AMBIGUOUS_INPUT',
    say`${name}: ${doubt}. Say which is the decimal mark, with {decimal=comma} or {decimal=point}.`,
  );
}
