import { EvenkeelError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { count, quoted } from '../../wording.js';
import { parseMembers } from '../jsonl/syntax.js';
import { escaped, isMarkedAsText, timeCell } from './cells.js';

const MAX_ROWS = 2 ** 20 - 1;
const MAX_CHARACTERS = 32_767;

export function checkWorkbookSize(rows: number, columns: number): void {
  if (rows <= MAX_ROWS && rows * columns <= LIMITS.workbookCells) return;
  throw new EvenkeelError(
    'LIMIT_EXCEEDED',
    `A workbook may have ${count(MAX_ROWS)} rows and ${count(LIMITS.workbookCells)} cells, the limits. Write CSV or Parquet.`,
  );
}

/**
 * From JSON Lines. Text is stored as text, so it is never a formula. So is a number with more digits than
 * Excel keeps. `dates` names the columns of times, and is absent where the lines are a sheet's own.
 */
export async function writeWorkbook(
  lines: string[],
  dates?: ReadonlySet<string>,
): Promise<Uint8Array> {
  const { default: write } = await import('write-excel-file/node');
  const rows = lines.map((line) =>
    parseMembers(line).map(({ key, kind, start, end }) => ({
      key,
      kind,
      json: line.slice(start, end),
    })),
  );
  const cellOf = ({
    key,
    kind,
    json,
  }: (typeof rows)[number][number]): import('write-excel-file/node').Cell => {
    if (kind === 'null' || kind === 'boolean') return kind === 'null' ? null : json === 'true';
    if (kind === 'number' && Number.isFinite(Number(json)) && !(dates && /^-?\d{16,}$/.test(json)))
      return Number(json);
    const text: string = kind === 'string' ? JSON.parse(json) : json;
    const time = (dates?.has(key) ?? !isMarkedAsText(json)) && timeCell(text);
    if (time) return { type: Number, ...time };
    if (text.length > MAX_CHARACTERS)
      throw new EvenkeelError(
        'LIMIT_EXCEEDED',
        `Column ${quoted(key)} has a cell of more than ${count(MAX_CHARACTERS)} characters, a workbook's limit. Write CSV or Parquet.`,
      );
    return { type: String, value: escaped(text) };
  };
  return write([
    rows[0].map(({ key }) => ({ type: String, value: escaped(key) })),
    ...rows.map((row) => row.map(cellOf)),
  ]).toBuffer();
}
