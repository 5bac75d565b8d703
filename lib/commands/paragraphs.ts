// What a command shows of its result. The front end lays it out.

import { printable } from '../wording.js';

/** `alignment` has an l or an r for each column. */
export interface Columns {
  rows: string[][];
  alignment: string;
}

/** An empty text is left out. */
export type Paragraph = string | Columns;

/** A table with a name at the left of each row, and then numbers. */
export function figures(rows: string[][]): Columns {
  return { rows, alignment: 'l'.padEnd(rows[0].length, 'r') };
}

export function lines(texts: string[]): string {
  return texts.map(printable).join('\n');
}
