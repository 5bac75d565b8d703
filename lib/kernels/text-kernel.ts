import { binary } from './generated/text.js';
import { type Global, Kernel } from './kernel.js';

// These mirror assembly/text, where each function is described.
export const NO_CHARACTER = 256;
export const FAULT = { ragged: 1, unclosed: 2 } as const;
export const RULE = { fromParent: 0, fromNearer: 1, plainNumber: 2, formattedNumber: 3 } as const;
export const PROFILE_SLOTS = [
  'min',
  'max',
  'minDecimals',
  'maxDecimals',
  'numbers',
  'missing',
  'infinities',
  'words',
  'dates',
  'codes',
  'placeholders',
  'exponents',
  'grouped',
  'firstWordRow',
  'fractions',
  'booleans',
  'isoDates',
] as const;

interface TextExports {
  setDialect(
    delimiter: number,
    quote: number,
    otherQuote: number,
    escapeMark: number,
    comment: number,
    decimal: number,
    strictMissing: boolean,
  ): void;
  tokenize(start: number, end: number, columns: number, cells: number, mostRows: number): number;
  findLines(start: number, end: number, bounds: number): number;
  followQuotes(start: number, end: number, insideQuotes: boolean): number;
  profileColumn(
    cell: number,
    stride: number,
    first: number,
    rows: number,
    hashAll: boolean,
    profile: number,
    hashes: number,
  ): number;
  readNumbers(cell: number, stride: number, rows: number, out: number, step: number): void;
  readCodes(
    cell: number,
    stride: number,
    rows: number,
    out: number,
    step: number,
    padded: boolean,
  ): void;
  numberAt(cell: number): number;
  unwrap(start: number, end: number): void;
  parseSourceRows(cells: number, columns: number, rows: number, rules: number, out: number): void;
  interpolateRows(
    cells: number,
    sourceRows: number,
    columns: number,
    rules: number,
    parents: number,
    neighbors: number,
    gaps: number,
    first: number,
    count: number,
    newline: number,
    out: number,
    limit: number,
  ): number;
  fault: Global;
  faultAt: Global;
  faultFields: Global;
  lineCount: Global;
  resumeAt: Global;
  firstRecordEnd: Global;
  contentStart: Global;
  contentEnd: Global;
  digitsStart: Global;
  digitsEnd: Global;
  interpolationEnd: Global;
}

/** The digits of the number between two cells, or undefined to copy the nearer cell. */
export type NumberFormatter = (
  column: number,
  parentCell: number,
  neighborCell: number,
  gap: number,
) => string | undefined;

export class TextKernel extends Kernel<TextExports> {
  formatNumber: NumberFormatter = () => undefined;
  private readonly bottom: number;

  constructor() {
    super(binary, {
      host: {
        exactNumber: (start: number, end: number, exponent: number): number =>
          Number(`${this.latin1(start, end).replace(/\D/g, '')}e${exponent}`),
        formatBetween: (column: number, a: number, b: number, gap: number, out: number): number => {
          const text = this.formatNumber(column, a, b, gap);
          return text === undefined
            ? 0
            : out + this.bytes(out, out + text.length).write(text, 'latin1');
        },
      },
    });
    this.bottom = this.top;
  }

  /** Frees everything, and copies in a text with the line feed that the kernel stops at. */
  load(text: Uint8Array): { start: number; end: number } {
    this.top = this.bottom;
    const start = this.copyIn(text);
    const end = start + text.length;
    this.view(Uint8Array, end, 1)[0] = 0x0a;
    return { start, end };
  }

  bytes(start: number, end: number): Buffer {
    return Buffer.from(this.view(Uint8Array, 0, 0).buffer, start, end - start);
  }

  latin1(start: number, end: number): string {
    return this.bytes(start, end).toString('latin1');
  }
}

let shared: TextKernel | undefined;

/** One for each thread. Callers must not await between loading a text and reading the results, or another could load its own. */
export function textKernel(): TextKernel {
  shared ??= new TextKernel();
  return shared;
}
