// Cuts whole rows out of a block, without reading their cells.

import { asBuffer } from '../../store/arrays.js';
import { Cells, loadText } from './cells.js';
import type { Dialect } from './dialect.js';

/** Where each row starts and ends within the block. Valid until the next text is loaded. */
export function rowBounds(block: Uint8Array, dialect: Dialect, columns: number): Int32Array {
  if ([...dialect.quotes].some((mark) => asBuffer(block).includes(mark.charCodeAt(0))))
    return boundsOfCells(new Cells(block, dialect, columns));
  const { kernel, start, end } = loadText(block, dialect);
  const bounds = kernel.allocate(8 * Math.ceil(block.length / columns + 1));
  return kernel.view(Int32Array, bounds, 2 * kernel.exports.findLines(start, end, bounds));
}

function boundsOfCells({ offsets, rows, columns, start }: Cells): Int32Array {
  const bounds = new Int32Array(2 * rows);
  for (let row = 0; row < rows; row++) {
    bounds[2 * row] = offsets[row * (columns + 2)] - start;
    bounds[2 * row + 1] = offsets[row * (columns + 2) + columns + 1] - start;
  }
  return bounds;
}

export function takeRecords(block: Uint8Array, bounds: Int32Array, rows: Int32Array): Uint8Array {
  return joinStretches(block, boundsOf(bounds, rows).subarray(1, -1));
}

export function dropRecords(block: Uint8Array, bounds: Int32Array, rows: Int32Array): Uint8Array {
  return joinStretches(block, boundsOf(bounds, rows).fill(block.length, -1));
}

/** The rows' starts and ends in turn, with a zero before them and one after. */
function boundsOf(bounds: Int32Array, rows: Int32Array): Int32Array {
  const edges = new Int32Array(2 * rows.length + 2);
  for (let at = 0; at < rows.length; at++) {
    edges[2 * at + 1] = bounds[2 * rows[at]];
    edges[2 * at + 2] = bounds[2 * rows[at] + 1];
  }
  return edges;
}

function joinStretches(block: Uint8Array, stretches: Int32Array): Uint8Array {
  const kept = Buffer.allocUnsafeSlow(lengthOf(stretches));
  const { buffer, byteOffset } = block;
  for (let at = 0, out = 0; at < stretches.length; at += 2) {
    const from = stretches[at];
    if (from === stretches[at + 1]) continue;
    while (at + 2 < stretches.length && stretches[at + 2] === stretches[at + 1]) at += 2;
    kept.set(new Uint8Array(buffer, byteOffset + from, stretches[at + 1] - from), out);
    out += stretches[at + 1] - from;
  }
  return kept;
}

function lengthOf(stretches: Int32Array): number {
  let length = 0;
  for (let at = 0; at < stretches.length; at += 2) length += stretches[at + 1] - stretches[at];
  return length;
}
