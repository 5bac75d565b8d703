import { binary } from './generated/parquet.js';
import { Kernel } from './kernel.js';

type Runs = [start: number, end: number, bits: number];
type Ranges = [starts: number, ends: number];
export type Texts = [bytes: number, ...ranges: Ranges];

// These mirror assembly/parquet, where each function is described.
interface ParquetExports {
  unpackRuns(...runs: [...Runs, bound: number, count: number, out: number]): number;
  pickFromRuns(...runs: [...Runs, entries: number, positions: number, count: number]): number;
  mapRuns(...runs: [...Runs, table: number, entries: number, count: number, out: number]): number;
  packRuns(values: number, count: number, bits: number, out: number): number;
  pickValues(
    values: number,
    count: number,
    width: number,
    positions: number,
    chosen: number,
    out: number,
  ): number;
  decodeValidity(start: number, end: number, count: number, bitmap: number): number;
  rankRows(bitmap: number, rows: number, count: number): void;
  spreadBytes(bitmap: number, count: number, bytes: number, out: number): void;
  findPrefixed(
    ...texts: [
      bytes: number,
      length: number,
      count: number,
      positions: number,
      chosen: number,
      ...Ranges,
    ]
  ): number;
  totalLength(...texts: [...Ranges, positions: number, count: number]): number;
  gatherTexts(
    ...texts: [
      ...Texts,
      positions: number,
      count: number,
      prefix: number,
      outEnds: number,
      out: number,
    ]
  ): void;
  extremeText(...texts: [...Texts, count: number, greatest: boolean]): number;
  listDistinct(
    ...values: [
      ...Texts,
      width: number,
      count: number,
      slots: number,
      mask: number,
      maxEntries: number,
      judgedFrom: number,
      firsts: number,
      indexes: number,
    ]
  ): number;
}

export type ParquetKernel = Kernel<ParquetExports>;

let shared: ParquetKernel | undefined;

/** This thread's kernel, with all its memory free again. */
export function parquetKernel(): ParquetKernel {
  shared ??= new Kernel(binary);
  shared.clear();
  return shared;
}

/** Passes on what a reader of runs returns, unless that is a fault. */
export function checked(result: number): number {
  if (result >= 0) return result;
  throw new RangeError(
    result === -1 ? 'A page is cut off' : 'An index lies outside its dictionary',
  );
}
