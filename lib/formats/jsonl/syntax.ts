import type { DeclaredColumn } from '../../table/schema.js';
import { unquote } from '../text/cells.js';
import { DENSE_DIALECT, LineFault, type LineSyntax } from '../text/line-syntax.js';
import { quoteCell } from '../text/write-cells.js';

export type JsonKind = 'number' | 'string' | 'boolean' | 'nested' | 'null';

/** One member of an object. Its value stays as it is written, so that no digit of a number is lost. */
interface Member {
  key: string;
  kind: JsonKind;
  start: number;
  end: number;
}

const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/.source;
const KEY = new RegExp(`\\s*(${STRING})\\s*:\\s*`, 'y');
/** Python's json module writes NaN and Infinity, which JSON does not allow. */
const SCALAR = new RegExp(
  `${STRING}|-?(?:0|[1-9]\\d*)(?:\\.\\d+)?(?:[eE][-+]?\\d+)?|true|false|null|NaN|-?Infinity`,
  'y',
);
const BRACKET = new RegExp(`${STRING}|[[\\]{}]`, 'g');
const AFTER = /\s*(?:,|(\})\s*$)/y;
const KINDS: Record<string, JsonKind | undefined> = {
  '"': 'string',
  t: 'boolean',
  f: 'boolean',
  n: 'null',
  N: 'null',
  '{': 'nested',
  '[': 'nested',
};

function matchAt(pattern: RegExp, line: string, at: number): RegExpExecArray {
  pattern.lastIndex = at;
  const match = pattern.exec(line);
  if (!match) throw new LineFault(`this is not one whole JSON object; see character ${at + 1}.`);
  return match;
}

function parseString(text: string): string {
  if (!text.includes('\\')) return text.slice(1, -1);
  try {
    return JSON.parse(text);
  } catch {
    throw new LineFault('a string has an escape that JSON does not know.');
  }
}

function endOfNested(line: string, start: number): number {
  let at = start;
  for (let depth = 0; at === start || depth > 0; at = BRACKET.lastIndex) {
    const [token] = matchAt(BRACKET, line, at);
    if (token.length === 1) depth += '[{'.includes(token) ? 1 : -1;
  }
  return at;
}

export function parseMembers(line: string): Member[] {
  const members: Member[] = [];
  if (/^\s*\{\s*\}\s*$/.test(line)) return members;
  for (let at = matchAt(/\s*\{/y, line, 0)[0].length; ; at = AFTER.lastIndex) {
    const key = parseString(matchAt(KEY, line, at)[1]);
    const start = KEY.lastIndex;
    const kind = KINDS[line[start]] ?? 'number';
    const end =
      kind === 'nested' ? endOfNested(line, start) : start + matchAt(SCALAR, line, start)[0].length;
    members.push({ key, kind, start, end });
    if (matchAt(AFTER, line, end)[1]) return members;
  }
}

/** The items of a list of numbers as they are written, or undefined for any other value. */
export function numbersIn(json: string): string[] | undefined {
  const items =
    json[0] === '['
      ? json
          .slice(1, -1)
          .split(',')
          .map((item) => item.trim())
      : [];
  return items.length > 0 && items.every((item) => /^(-?\d[\d.eE+-]*|null|NaN)$/.test(item))
    ? items
    : undefined;
}

export function jsonlSyntax(columns: readonly DeclaredColumn[]): LineSyntax {
  const stored = [...columns.keys()].filter((column) => !columns[column].element);
  const places = new Map(stored.map((column) => [columns[column].name, column]));
  const firstElements = new Map(
    columns.flatMap(({ element }, at) =>
      element?.at === 0 ? [[element.of, { first: at, size: element.size }]] : [],
    ),
  );
  const listOf = (cells: string[], column: number, written: string): string | undefined => {
    const { first = 0, size = 0 } = firstElements.get(column) ?? {};
    const items = cells.slice(first, first + size).map((cell) => (cell === '?' ? 'null' : cell));
    return size > 0 && written[0] === '['
      ? `[${items.join(written.includes(', ') ? ', ' : ',')}]`
      : undefined;
  };
  const cellOf = (line: string, { kind, start, end }: Member): string => {
    const written = line.slice(start, end);
    if (kind === 'null') return '?';
    return kind === 'string' || kind === 'nested'
      ? quoteCell(kind === 'string' ? parseString(written) : written, DENSE_DIALECT, true)
      : written;
  };
  const jsonOf = (cell: string): string =>
    cell === '?'
      ? 'null'
      : cell.startsWith('"')
        ? JSON.stringify(unquote(cell, DENSE_DIALECT))
        : cell;
  const append = (line: string, members: [name: string, json: string][]): string => {
    const [colon, comma] = line.includes('": ') ? [': ', ', '] : [':', ','];
    const open = line.slice(0, line.lastIndexOf('}'));
    const added = members.map(([name, json]) => JSON.stringify(name) + colon + json).join(comma);
    return members.length === 0 ? line : `${open}${open.trim() === '{' ? '' : comma}${added}}`;
  };
  return {
    dense: DENSE_DIALECT,
    cellsOf(line) {
      const cells = new Array<string>(columns.length).fill('?');
      for (const member of parseMembers(line)) {
        const column = places.get(member.key) as number;
        cells[column] = cellOf(line, member);
        const { first } = firstElements.get(column) ?? {};
        if (first === undefined) continue;
        for (const [at, item] of numbersIn(line.slice(member.start, member.end))?.entries() ?? [])
          cells[first + at] = /^n/i.test(item) ? '?' : item;
      }
      return cells;
    },
    lineOf(cells, parent) {
      const unwritten = new Set(stored);
      let [line, copied] = ['', 0];
      for (const member of parseMembers(parent)) {
        const column = places.get(member.key) as number;
        unwritten.delete(column);
        const list = listOf(cells, column, parent.slice(member.start, member.end));
        if (!list && cells[column] === cellOf(parent, member)) continue;
        line += parent.slice(copied, member.start) + (list ?? jsonOf(cells[column]));
        copied = member.end;
      }
      const rest = [...unwritten].filter((column) => cells[column] !== '?');
      return append(
        line + parent.slice(copied),
        rest.map((column) => [columns[column].name, jsonOf(cells[column])]),
      );
    },
    selector(chosen) {
      const names = chosen.filter((at) => !columns[at].element).map((at) => columns[at].name);
      return (line) => {
        const values = new Map(
          parseMembers(line).map(({ key, start, end }) => [key, line.slice(start, end)]),
        );
        const members = names.flatMap((name) =>
          values.has(name) ? `${JSON.stringify(name)}:${values.get(name)}` : [],
        );
        return `{${members.join(',')}}`;
      };
    },
    extend: (line, added) =>
      append(
        line,
        added.map(({ name, value }) => [name, JSON.stringify(value)]),
      ),
  };
}
