import type { DeclaredColumn } from '../../table/schema.js';
import { quoted } from '../../wording.js';
import {
  type AddedCell,
  DENSE_DIALECT,
  LineFault,
  type LineSyntax,
  rewritingSelector,
} from '../text/line-syntax.js';

const NUMBER = /^[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf|infinity|nan)$/i;

/** Calls back with each index and value of a line such as "1 3:0.5 7:1 # note", and returns its label. */
export function eachPair(line: string, visit: (index: number, value: string) => void): string {
  const [label, ...pairs] = line
    .split('#', 1)[0]
    .trim()
    .split(/[ \t]+/);
  if (/^[-+\d.]+:[\d.]+$/.test(label))
    throw new LineFault(
      `the label ${quoted(label)} has a weight after it, or the line has no label. Put weights into a file of the same name with .weight added, one on each line.`,
    );
  if (!NUMBER.test(label))
    throw new LineFault(`the label ${quoted(label)} is not a single number.`);
  for (const pair of pairs) {
    const colon = pair.indexOf(':');
    const [index, value] = [pair.slice(0, colon), pair.slice(colon + 1)];
    if (index === 'qid') continue;
    if (colon < 0 || !/^\d+$/.test(index) || !NUMBER.test(value))
      throw new LineFault(`${quoted(pair)} is not of the form index:value.`);
    visit(Number(index), value);
  }
  return label;
}

/** LIBSVM has no place for further columns but a comment. */
export function commentOf(added: readonly AddedCell[]): string {
  return added
    .map(
      ({ name, value }) =>
        `${name}=${typeof value === 'string' ? JSON.stringify(value) : (value ?? '')}`,
    )
    .join(' ');
}

export function queryOf(line: string): string {
  return /[ \t]qid:\S+/.exec(line)?.[0] ?? '';
}

export function libsvmSyntax(columns: readonly DeclaredColumn[]): LineSyntax {
  const indexes = columns.map(({ name }) => Number(name.slice(1)));
  const places = new Map(indexes.map((index, column) => [index, column]));
  const cellOf = (value: string): string => (/nan/i.test(value) ? '?' : value);
  return {
    dense: DENSE_DIALECT,
    cellsOf(line) {
      const cells = new Array<string>(columns.length).fill('0');
      cells[0] = cellOf(
        eachPair(line, (index, value) => {
          const column = places.get(index) as number;
          if (cells[column] !== '0') throw new LineFault(`the index ${index} appears twice.`);
          cells[column] = cellOf(value);
        }),
      );
      return cells;
    },
    lineOf(cells, parent) {
      let line = cells[0] + queryOf(parent);
      for (let at = 1; at < cells.length; at++) {
        if (cells[at] !== '0' && Number(cells[at]) !== 0)
          line += ` ${indexes[at]}:${cells[at] === '?' ? 'nan' : cells[at]}`;
      }
      return parent.endsWith(' ') ? `${line} ` : line;
    },
    selector: rewritingSelector(columns, libsvmSyntax),
    extend: (line, added) => `${line}${line.includes('#') ? ' ' : ' # '}${commentOf(added)}`,
  };
}
