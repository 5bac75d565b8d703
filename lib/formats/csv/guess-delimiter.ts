import { EvenkeelError } from '../../errors.js';
import { say } from '../../messages.js';
import { delimiterName } from '../text/dialect.js';
import { commonWidth, looksNumeric, sampleRecords } from './sample.js';

/** Hive and Athena write control-A. */
const CANDIDATES = ['\t', ',', ';', '|', ' ', '\x01'];
const RECORDS = 100;

/** The delimiter that gives the most rows of one width, and then the cleanest cells. */
export function guessDelimiter(
  name: string,
  text: string,
  from: number,
  complete: boolean,
): string {
  const trials = CANDIDATES.filter((delimiter) => text.includes(delimiter, from))
    .map((delimiter) => {
      const records = sampleRecords(text, from, delimiter, complete, RECORDS);
      const split = records.filter(({ fields }) => fields.length > 1);
      const { width, share } = commonWidth(split);
      const cells = split.slice(0, 10).flatMap(({ fields }) => fields);
      const clean = cells.filter((cell) => isClean(cell, delimiter)).length / cells.length;
      return { delimiter, width, clean, share: (share * split.length) / records.length };
    })
    .filter(({ width }) => width > 1);
  // No text has that by chance, whatever else its cells hold.
  if (trials.some(({ delimiter, share }) => delimiter === '\x01' && share > 0.9)) return '\x01';
  const sharp = trials.filter(({ delimiter }) => delimiter !== ' ');
  // Ordinary words have spaces too, so a real delimiter that splits cleanly outranks them.
  const rivals = sharp.some(({ clean, share }) => clean > 0.9 && share >= 0.3) ? sharp : trials;
  const [best, second] = rivals.sort((a, b) => b.share - a.share || b.clean - a.clean);
  if (!best) return ',';
  if (second?.share === best.share && second.clean === best.clean && best.delimiter !== '\t') {
    if (second.delimiter === ' ') return best.delimiter;
    throw new EvenkeelError(
      'AMBIGUOUS_INPUT',
      say`${name}: a ${delimiterName(best.delimiter)} and a ${delimiterName(second.delimiter)} split the rows equally well. Say which is meant with {delimiter}.`,
    );
  }
  return best.delimiter;
}

/** A cell that another delimiter would have split is a sign of the wrong one. */
function isClean(cell: string, delimiter: string): boolean {
  if (delimiter !== ' ' && /\d +[-+]?\d/.test(cell)) return false;
  return !/[\t,;|]/.test(cell) || (looksNumeric(cell) && !cell.endsWith(','));
}
