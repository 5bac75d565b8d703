import type { DeclaredColumn } from '../../table/schema.js';
import type { BlockFault } from '../codec.js';
import type { TextTop } from '../format.js';
import type { TextLayout } from '../source.js';
import { type Dialect, newlineIn, PLAIN_DIALECT } from './dialect.js';

/** What is wrong with one line. */
export class LineFault extends Error {
  constructor(
    message: string,
    readonly code: BlockFault['code'] = 'MALFORMED_INPUT',
  ) {
    super(message);
  }
}

/** A format that has a row on each line, but not a cell for each column. Its rows are worked on as dense ones. */
export interface LineSyntax {
  /** How the cells below are written. They never hold a line break. */
  dense: Dialect;
  /** Throws a LineFault. */
  cellsOf(line: string): string[];
  /** A new row's line, in the manner of its parent's. */
  lineOf(cells: string[], parent: string): string;
  /** Gives a line, of which it gets the dense cells too, with just these columns. */
  selector(columns: readonly number[]): (line: string, cells: string[]) => string;
  /** The line with more cells after its own. Null is an empty cell. */
  extend(line: string, added: AddedCell[]): string;
}

/** A `selector` for a format that writes its lines anew, by the syntax that just the chosen columns have. */
export function rewritingSelector(
  columns: readonly DeclaredColumn[],
  syntaxOf: (columns: DeclaredColumn[]) => LineSyntax,
): LineSyntax['selector'] {
  return (chosen) => {
    const { lineOf } = syntaxOf(chosen.map((column) => columns[column]));
    return (line, cells) =>
      lineOf(
        chosen.map((column) => cells[column]),
        line,
      );
  };
}

export interface AddedCell {
  name: string;
  value: string | number | null;
}

export const DENSE_DIALECT: Dialect = {
  delimiter: ',',
  quotes: '"',
  escape: '\\',
  decimal: '.',
  newline: '\n',
  header: true,
  strictMissing: true,
};

/** Every line of a text, with those that hold no row as undefined. */
export function linesOf(text: string, comment: string | undefined): (string | undefined)[] {
  const lines = text.split(/\r\n|\r|\n/);
  if (lines.at(-1) === '') lines.pop();
  return lines.map((line) => (isDataLine(line, comment) ? line : undefined));
}

/** As the kernel sees it. */
export function isDataLine(line: string, comment: string | undefined): boolean {
  const first = /[^ \t]/.exec(line)?.[0];
  return first !== undefined && first !== comment;
}

/** The layout of a format that has a row on each line and no header. Its columns are found later. */
export function headerlessLayout(format: string, { text }: TextTop, comment?: string): TextLayout {
  return {
    format,
    columns: [],
    dialect: { ...PLAIN_DIALECT, quotes: '', comment, newline: newlineIn(text), header: false },
    bodyStart: text.startsWith('\xef\xbb\xbf') ? 3 : 0,
    notes: [],
  };
}
