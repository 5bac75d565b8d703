import { EvenkeelError } from '../errors.js';
import { PROVENANCE_COLUMNS } from '../table/column-names.js';
import type { Source } from './source.js';

/** A column to put after a table's own. NaN is an empty cell, and text is a position in `names`. */
export type AddedColumn = { name: string } & (
  | { type: 'integer' | 'real'; values: Float64Array }
  | { type: 'text'; values: Uint16Array; names: readonly (string | null)[] }
);

export function addedValue(column: AddedColumn, row: number): string | number | null {
  const value = column.values[row];
  if (column.type === 'text') return column.names[value];
  return Number.isNaN(value) ? null : value;
}

export interface Provenance {
  source: Float64Array;
  /** These two are absent for real rows. */
  neighbor?: Float64Array;
  gap?: Float64Array;
}

export function provenanceColumns(
  { source, neighbor, gap }: Provenance = { source: new Float64Array(0) },
): AddedColumn[] {
  const none = new Float64Array(neighbor && gap ? 0 : source.length).fill(Number.NaN);
  return [source, neighbor ?? none, gap ?? none].map((values, at) => ({
    name: PROVENANCE_COLUMNS[at],
    type: at < 2 ? 'integer' : 'real',
    values,
  }));
}

export function realColumn(name: string): AddedColumn {
  return { name, type: 'real', values: new Float64Array(0) };
}

export function refuseNameClash(source: Source, added: readonly AddedColumn[]): void {
  const clash = added.find(({ name }) => source.columns.some((column) => column.name === name));
  if (clash) {
    throw new EvenkeelError(
      'INVALID_OPTION',
      `The output would gain a column ${clash.name}, and the input has one already. Rename or remove it first.`,
    );
  }
}
