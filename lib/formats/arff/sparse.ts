import type { DeclaredColumn } from '../../table/schema.js';
import { quoted } from '../../wording.js';
import type { Dialect } from '../text/dialect.js';
import { LineFault, type LineSyntax, rewritingSelector } from '../text/line-syntax.js';
import { quoteCell } from '../text/write-cells.js';
import { QUOTED, splitEnding } from './reader.js';

/** Rows that the kernel cannot take as they are: sparse ones, and those that end in a weight or a comment. */
export function arffSyntax(columns: readonly DeclaredColumn[], dialect: Dialect): LineSyntax {
  const weighted = columns.at(-1)?.afterRow === true;
  const rows = sparseArffSyntax(weighted ? columns.slice(0, -1) : columns, dialect);
  return {
    dense: rows.dense,
    cellsOf(line) {
      const { row, weight } = splitEnding(line);
      if (weight !== undefined && !weighted)
        throw new LineFault(
          'this row has a weight, and the first rows have none. Give the first row one, such as {1}.',
        );
      return weighted ? [...rows.cellsOf(row), weight ?? '1'] : rows.cellsOf(row);
    },
    lineOf(cells, parent) {
      const { row, weight: written } = splitEnding(parent);
      // A row without a weight has one of 1.
      const weight = weighted && cells.at(-1) !== (written ?? '1') ? cells.at(-1) : written;
      return (
        rows.lineOf(weighted ? cells.slice(0, -1) : cells, row) +
        (weight === undefined ? '' : `,{${weight}}`)
      );
    },
    selector: rewritingSelector(columns, (chosen) => arffSyntax(chosen, dialect)),
    extend(line, added) {
      const { row } = splitEnding(line);
      return rows.extend(row, added) + line.slice(row.length);
    },
  };
}

/** Rows such as {0 1.5, 3 'a b'}, which leave out zeros and each nominal attribute's first value. */
function sparseArffSyntax(
  columns: readonly DeclaredColumn[],
  dialect: Dialect,
): Omit<LineSyntax, 'selector'> {
  const omitted = columns.map((column) => column.omitted ?? '0');
  const entry = new RegExp(`\\s*(\\d+)\\s+(${QUOTED}|[^,\\s]+)\\s*(?:,|$)`, 'y');
  const isSparse = (line: string): boolean => line.trimStart().startsWith('{');
  return {
    dense: { ...dialect, newline: '\n' },
    cellsOf(line) {
      if (!isSparse(line)) return [line];
      if (!line.trimEnd().endsWith('}')) throw new LineFault('a sparse row must end with "}".');
      const inner = line.trim().slice(1, -1).trim();
      const cells = [...omitted];
      for (entry.lastIndex = 0; entry.lastIndex < inner.length; ) {
        const rest = inner.slice(entry.lastIndex, entry.lastIndex + 40);
        const [, index, value] = entry.exec(inner) ?? [];
        if (!(Number(index) < cells.length))
          throw new LineFault(
            `${quoted(rest)} is not a declared attribute's index and then its value.`,
          );
        cells[Number(index)] = value;
      }
      return cells;
    },
    lineOf(cells, parent) {
      if (!isSparse(parent)) return cells.join(',');
      const isOmitted = (cell: string, at: number): boolean =>
        cell === omitted[at] || (!columns[at].omitted && Number(cell) === 0);
      return `{${cells.flatMap((cell, at) => (isOmitted(cell.trim(), at) ? [] : [`${at} ${cell.trim()}`])).join(parent.includes(', ') ? ', ' : ',')}}`;
    },
    extend(line, added) {
      const cells = added.map(({ value }) =>
        typeof value === 'string' ? quoteCell(value, dialect) : String(value ?? '?'),
      );
      if (!isSparse(line)) return [line, ...cells].join(',');
      const entries = cells.map((cell, at) => `${columns.length + at} ${cell}`).join(',');
      const open = line.slice(0, line.lastIndexOf('}'));
      return `${open}${open.trim() === '{' ? '' : ','}${entries}}`;
    },
  };
}
