// Writes synthetic rows. Whatever is not interpolated is copied from a real row's own bytes,
// which keeps the file's quoting, padding and spelling without having to describe them.

import { numberAt } from './columns';
import { byteAt, delimiter, MINUS, PLUS } from './dialect';
import { formatBetween } from './host';
import { digitsEnd, digitsStart, parseShort } from './parse-number';
import { writeNumber } from './write-number';

// A column's rule is four integers: one of these, its fewest and most decimals, and whether it is whole.
const FROM_PARENT = 0;
const FROM_NEARER = 1;
const PLAIN_NUMBER = 2;

/** Where `interpolateRows` stopped writing. */
export let interpolationEnd: usize = 0;

function copy(out: usize, start: usize, end: usize): usize {
  for (let at: usize = 0; start + at < end; at += 16) v128.store(out + at, v128.load(start + at));
  return out + (end - start);
}

function isSign(at: usize): bool {
  return byteAt(at) === MINUS || byteAt(at) === PLUS;
}

/**
 * Parses the source rows' numeric cells. A cell gets 16 bytes: its value, and how many bytes of
 * padding, quotes and units stand before and after its digits (both 0 for a bare number).
 */
export function parseSourceRows(
  cells: usize,
  columns: i32,
  rows: i32,
  rules: usize,
  out: usize,
): void {
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      if (load<i32>(rules + (column << 4)) < PLAIN_NUMBER) continue;
      const cell = cells + ((row * (columns + 2) + column) << 2);
      const parsed = out + ((row * columns + column) << 4);
      const start = <usize>load<u32>(cell);
      const end = <usize>load<u32>(cell, 4) - 1;
      let value = inline.always(parseShort(start, end));
      store<u64>(parsed, 0, 8);
      if (isNaN(value)) {
        value = numberAt(cell);
        const before = digitsStart - start;
        store<u32>(parsed, before === 1 && byteAt(start) === MINUS ? 0 : before, 8);
        store<u32>(parsed, end - digitsEnd, 12);
      }
      store<f64>(parsed, value);
    }
  }
}

/** Which end to copy the wrapping from: the one with the number's sign, and with quotes only if it needs them. */
function dressesLikeFirst(start: usize, end: usize, a: f64, b: f64): bool {
  const negative = byteAt(start) === MINUS;
  if (min(a, b) < 0 && max(a, b) >= 0) return negative ? b > a : a > b;
  for (let at = start; at < end; at++) if (byteAt(at) === delimiter) return abs(a) >= abs(b);
  return abs(b) >= abs(a);
}

/** Wraps the number in [start, end) as `cell` wraps its own, and returns the new end. */
function addAffixes(start: usize, end: usize, cell: usize, parsed: usize): usize {
  const prefix = <usize>load<u32>(cell);
  const prefixEnd = prefix + load<u32>(parsed, 8);
  const negative = byteAt(start) === MINUS;
  const digits = start + <usize>negative;
  let signAt = prefix;
  while (signAt < prefixEnd && !isSign(signAt)) signAt++;
  const afterSign = min(signAt + 1, prefixEnd);
  const signed = negative || (signAt < prefixEnd && byteAt(signAt) === PLUS);
  const moved = start + (signAt - prefix) + <usize>signed + (prefixEnd - afterSign);
  memory.copy(moved, digits, end - digits);
  memory.copy(start, prefix, signAt - prefix);
  if (signed) store<u8>(start + (signAt - prefix), negative ? MINUS : PLUS);
  memory.copy(moved - (prefixEnd - afterSign), afterSign, prefixEnd - afterSign);
  const cellEnd = <usize>load<u32>(cell, 4) - 1;
  return copy(moved + (end - digits), cellEnd - load<u32>(parsed, 12), cellEnd);
}

/**
 * Writes rows from `first` on, until all `count` are done or `out` passes `limit`, and returns the
 * next row to write. `newline` holds the line break's bytes, first byte lowest. `gaps` holds the address of each column's gaps.
 */
export function interpolateRows(
  cells: usize,
  sourceRows: usize,
  columns: i32,
  rules: usize,
  parents: usize,
  neighbors: usize,
  gaps: usize,
  first: i32,
  count: i32,
  newline: u32,
  start: usize,
  limit: usize,
): i32 {
  let out = start;
  let row = first;
  for (; row < count && out < limit; row++) {
    const parent = load<i32>(parents + (row << 2));
    const neighbor = load<i32>(neighbors + (row << 2));

    const parentCells = cells + ((parent * (columns + 2)) << 2);
    const neighborCells = cells + ((neighbor * (columns + 2)) << 2);

    const parentValues = sourceRows + ((parent * columns) << 4);
    const neighborValues = sourceRows + ((neighbor * columns) << 4);
    for (let column = 0; column < columns; column++) {
      const rule = rules + (column << 4);
      const kind = load<i32>(rule);
      const gap = load<f64>(<usize>load<u32>(gaps + (column << 2)) + (row << 3));
      let end: usize = 0;
      if (kind > FROM_NEARER && gap > 0 && gap < 1) {
        const parentParsed = parentValues + (column << 4);
        const neighborParsed = neighborValues + (column << 4);
        const a = load<f64>(parentParsed);
        const b = load<f64>(neighborParsed);
        // Equal doubles may still be different integers past 2^53. NaN fails both tests.
        if (abs(a - b) > 0 || (a === b && abs(a) > 9e15)) {
          if (kind === PLAIN_NUMBER) {
            const fewest = load<i32>(rule, 4);
            const most = load<i32>(rule, 8);
            const between = a + gap * (b - a);
            const value = select<f64>(floor(between + 0.5), between, load<i32>(rule, 12) !== 0);
            end = inline.always(writeNumber(out, value, min(a, b), max(a, b), fewest, most));
          }
          const offset = <usize>(column << 2);
          if (end === 0) {
            end = formatBetween(column, parentCells + offset, neighborCells + offset, gap, out);
          }
          if (end !== 0 && (load<u64>(parentParsed, 8) | load<u64>(neighborParsed, 8)) !== 0) {
            if (dressesLikeFirst(out, end, a, b))
              end = addAffixes(out, end, parentCells + offset, parentParsed);
            else end = addAffixes(out, end, neighborCells + offset, neighborParsed);
          }
        }
      }
      if (end === 0) {
        const cell =
          (kind === FROM_PARENT || gap < 0.5 ? parentCells : neighborCells) + (column << 2);
        end = inline.always(copy(out, load<u32>(cell), load<u32>(cell, 4) - 1));
      }
      store<u8>(end, delimiter);
      out = end + 1;
    }
    store<u16>(out - 1, newline);
    out += <usize>(newline > 0xff);
  }
  interpolationEnd = out;
  return row;
}
