// The cells of a workbook's sheets (ECMA-376, part 1). The libraries for this hide a number's format,
// by which alone a duration differs from a date, and cannot tell a formula without a result from a blank.

import { EvenkeelError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { count } from '../../wording.js';
import type { ZipEntry } from '../containers/zip.js';
import { type TimeKind, timeKindOf, timeText, unescaped } from './cells.js';

const MAX_COLUMNS = 2 ** 14;
const KINDS = ['number', 'boolean', 'text', 'time', 'pending'] as const;

/** A `pending` cell has a formula, and no stored result. */
export interface Cell {
  kind: (typeof KINDS)[number];
  text: string;
}

/** By column, with holes. */
export type Row = (Cell | undefined)[];

/** Each row is held as one text, since an object for each cell would take twenty times the memory. */
export class Rows {
  private readonly packed: string[] = [];

  get length(): number {
    return this.packed.length;
  }

  push(row: Row): void {
    this.packed.push(
      JSON.stringify(
        row.flatMap((cell, at) => (cell ? [at, KINDS.indexOf(cell.kind), cell.text] : [])),
      ),
    );
  }

  *from(start: number, end = this.length): Generator<Row> {
    for (let next = start; next < Math.min(end, this.length); next++) {
      const [fields, row] = [JSON.parse(this.packed[next]), [] as Row];
      for (let at = 0; at < fields.length; at += 3)
        row[fields[at]] = { kind: KINDS[fields[at + 1]], text: fields[at + 2] };
      yield row;
    }
  }
}

export interface Sheet {
  name: string;
  /** Those that have a cell. */
  rows(): Promise<Rows>;
}

type Attributes = Record<string, string | undefined>;

interface Visitor {
  open?(tag: string, attributes: Attributes, parent?: string): void;
  /** With the text that stands directly in the element. */
  close?(tag: string, text: string): void;
}

/** Tags come without their namespace's prefix. */
async function walk(entry: ZipEntry | undefined, { open, close }: Visitor): Promise<void> {
  if (!entry) return;
  const { Parser } = await import('htmlparser2');
  const path: string[] = [];
  let text = '';
  const parser = new Parser(
    {
      onopentag(name, attributes) {
        const tag = name.slice(name.indexOf(':') + 1);
        open?.(tag, attributes, path.at(-1));
        path.push(tag);
        text = '';
      },
      ontext(piece) {
        text += piece;
      },
      onclosetag() {
        const tag = path.pop() as string;
        // An rPh holds how the text is pronounced.
        if (!path.includes('rPh')) close?.(tag, text);
        text = '';
      },
    },
    { xmlMode: true },
  );
  const decoder = new TextDecoder();
  let endedInReturn = false;
  // XML reads any line break as a line feed, which this parser leaves undone.
  for await (const chunk of await entry.open()) {
    const piece = decoder.decode(chunk, { stream: true });
    parser.write(piece.slice(Number(endedInReturn && piece[0] === '\n')).replace(/\r\n?/g, '\n'));
    endedInReturn = piece.endsWith('\r');
  }
  if (path.length > 0) throw new RangeError('The XML is cut off');
}

interface Book {
  name: string;
  strings: string[];
  /** By style. */
  kinds: (TimeKind | undefined)[];
  from1904: boolean;
}

export async function sheetsOf(name: string, entries: readonly ZipEntry[]): Promise<Sheet[]> {
  const byPath = new Map(entries.map((entry) => [entry.name, entry]));
  const targets = new Map<string | undefined, ZipEntry | undefined>();
  await walk(byPath.get('xl/_rels/workbook.xml.rels'), {
    open(_, { Id, Type, Target = '' }) {
      const entry = byPath.get(Target.startsWith('/') ? Target.slice(1) : `xl/${Target}`);
      if (Id) targets.set(Id, entry).set(Type?.split('/').at(-1), entry);
    },
  });
  const book: Book = {
    name,
    strings: await stringsIn(targets.get('sharedStrings')),
    kinds: await timeKindsIn(targets.get('styles')),
    from1904: false,
  };
  const sheets: Sheet[] = [];
  await walk(byPath.get('xl/workbook.xml'), {
    open(tag, attributes) {
      if (tag === 'workbookPr') book.from1904 ||= ['1', 'true'].includes(attributes.date1904 ?? '');
      if (tag !== 'sheet') return;
      const entry = targets.get(
        Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1],
      );
      if (!entry) throw new RangeError('A sheet is missing');
      sheets.push({ name: attributes.name ?? '', rows: () => rowsIn(entry, book) });
    },
  });
  return sheets;
}

async function stringsIn(entry?: ZipEntry): Promise<string[]> {
  const strings: string[] = [];
  await walk(entry, {
    open: (tag) => tag === 'si' && strings.push(''),
    close(tag, text) {
      if (tag === 't' && strings.length > 0) strings[strings.length - 1] += unescaped(text);
    },
  });
  return strings;
}

async function timeKindsIn(entry?: ZipEntry): Promise<Book['kinds']> {
  const [codes, ids] = [new Map<number, string | undefined>(), [] as number[]];
  await walk(entry, {
    open(tag, { numFmtId, formatCode }, parent) {
      if (tag === 'numFmt' && parent === 'numFmts') codes.set(Number(numFmtId), formatCode);
      if (tag === 'xf' && parent === 'cellXfs') ids.push(Number(numFmtId));
    },
  });
  return ids.map((id) => timeKindOf(id, codes.get(id)));
}

async function rowsIn(entry: ZipEntry, book: Book): Promise<Rows> {
  const rows = new Rows();
  let [row, column, cells]: [Row, number, number] = [[], -1, 0];
  let stored: { attributes: Attributes; value?: string; hasFormula?: boolean } = { attributes: {} };
  await walk(entry, {
    open(tag, attributes) {
      if (tag === 'row') [row, column] = [[], -1];
      if (tag !== 'c') return;
      stored = { attributes };
      column = columnOf(attributes.r) ?? column + 1;
      if (column >= MAX_COLUMNS) throw new RangeError('A cell lies outside its sheet');
    },
    close(tag, text) {
      if (tag === 'f') stored.hasFormula = true;
      else if (tag === (stored.attributes.t === 'inlineStr' ? 't' : 'v'))
        stored.value = (stored.value ?? '') + text;
      else if (tag === 'c') {
        const cell = cellOf(stored, book);
        if (cell) row[column] = cell;
      } else if (tag === 'row' && row.length > 0) {
        cells += row.length;
        if (cells > LIMITS.sheetCells)
          throw new EvenkeelError(
            'LIMIT_EXCEEDED',
            `${book.name} has a sheet of more than ${count(LIMITS.sheetCells)} cells, the limit. Save it as CSV.`,
          );
        rows.push(row);
      }
    },
  });
  return rows;
}

/** From an address such as AB12, counted from 0. */
function columnOf(address = ''): number | undefined {
  const [letters] = /^[A-Z]+/.exec(address) ?? [];
  return letters
    ? [...letters].reduce((total, letter) => 26 * total + letter.charCodeAt(0) - 64, 0) - 1
    : undefined;
}

function cellOf(
  {
    attributes: { t: type = 'n', s: style = '0' },
    value,
    hasFormula,
  }: { attributes: Attributes; value?: string; hasFormula?: boolean },
  { strings, kinds, from1904 }: Book,
): Cell | undefined {
  // A formula whose result is an empty text has the type str.
  if (!value) return hasFormula && type !== 'str' ? { kind: 'pending', text: '' } : undefined;
  if (type === 'b') return { kind: 'boolean', text: String(value === '1' || value === 'true') };
  if (type === 'd') return { kind: 'time', text: value.replace(/(T00:00:00)?(\.0+)?Z?$/, '') };
  if (type !== 'n') {
    const text = type === 's' ? strings[Number(value)] : unescaped(value);
    if (text === undefined) throw new RangeError('A text is missing');
    return text === '' ? undefined : { kind: 'text', text };
  }
  const number = Number(value);
  if (!Number.isFinite(number)) throw new RangeError('A number is none');
  const kind = kinds[Number(style)];
  const time = kind && timeText(number, kind, from1904);
  if (time) return { kind: 'time', text: time };
  // Excel stores 0.1 as 0.10000000000000001, and a long integer in full.
  return { kind: 'number', text: /^-?[1-9]\d*$/.test(value) ? value : String(number) };
}
