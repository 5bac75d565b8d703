import { namedLikeLabel } from '../../table/column-names.js';
import { looksMissing, looksNumeric } from './sample.js';

/** Whether a first row holds names, judged against the rows below it. */
export function guessHeader(
  first: readonly string[],
  below: readonly (readonly string[])[],
  label: string | undefined,
): boolean {
  let nameOverNumbers = false;
  let numberOverNumbers = false;
  let recurs = false;
  for (const [column, cell] of first.entries()) {
    const cells = below.map((row) => row[column] ?? '').filter((other) => !looksMissing(other));
    const numeric = cells.filter(looksNumeric).length > cells.length / 2;
    const repeated = cells.includes(cell);
    const isWord = !looksMissing(cell) && !looksNumeric(cell);
    if (isWord && !repeated && (cell === label || namedLikeLabel(cell))) return true;
    nameOverNumbers ||= numeric && isWord && !repeated;
    numberOverNumbers ||= (numeric || cells.length === 0) && looksNumeric(cell);
    recurs ||= isWord && repeated;
  }
  // A data frame without names is written under 0, 1, 2, …
  const unnamed = first[0] === '' ? first.slice(1) : first;
  if (unnamed.length > 3 && unnamed.slice(0, -1).every((cell, at) => cell === String(at))) {
    if (unnamed.at(-1) === String(unnamed.length - 1) || !recurs) return true;
  }
  if (nameOverNumbers) return !(recurs && numberOverNumbers);
  return !numberOverNumbers && !recurs;
}
