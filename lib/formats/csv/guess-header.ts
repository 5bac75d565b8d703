import { namedLikeLabel } from '../../table/column-names.js';
import { looksMissing, looksNumeric } from './sample.js';

const MAX_DESCRIPTIONS = 2;
/** In fewer rows, a real row's cells may fail to recur by chance. */
const MIN_DATA_ROWS = 20;
/** A unit may be a bare sign, such as $ or %. */
const WORD_OR_UNIT = /[\p{L}\p{Sc}%‰°℃℉]/u;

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

/** How many rows below the header describe the columns, as a survey's questions or a sensor's units do. */
export function countDescriptions(rows: readonly (readonly string[])[]): number {
  const data = rows.slice(MAX_DESCRIPTIONS);
  if (data.length < MIN_DATA_ROWS) return 0;
  const columns = rows[0].map((_, column) => {
    const cells = data.map((row) => row[column] ?? '').filter((cell) => !looksMissing(cell));
    return { cells: new Set(cells), isNumeric: cells.length > 0 && cells.every(looksNumeric) };
  });
  // Skipping a real row would be silent, so it must have words above numbers, no number, and no cell that recurs.
  const describes = (row: readonly string[]): boolean =>
    row.length === columns.length &&
    row.some(
      (cell, column) => columns[column].isNumeric && WORD_OR_UNIT.test(cell) && !looksMissing(cell),
    ) &&
    row.every((cell, column) => !looksNumeric(cell) && !columns[column].cells.has(cell));
  return [...rows.slice(0, MAX_DESCRIPTIONS).map(describes), false].indexOf(false);
}
