import { LIMITS } from '../limits.js';
import { type ClassCount, UNLABELLED } from './classes.js';

/** Numbers a block's labels by first appearance. `keys` tells them apart, with NaN for none. */
export function codeLabels(
  keys: ArrayLike<number>,
  nameAt: (row: number) => string,
): { labelCodes: Uint16Array; labels?: ClassCount[] } {
  const labelCodes = new Uint16Array(keys.length);
  const labels: ClassCount[] = [];
  const codes = new Map<number, number>();
  for (let row = 0; row < keys.length; ) {
    const key = keys[row];
    const code = Number.isNaN(key) ? UNLABELLED : (codes.get(key) ?? labels.length);
    if (code === labels.length) {
      // Room for a few spellings of each class.
      if (code > 8 * LIMITS.classes) return { labelCodes };
      codes.set(key, code);
      labels.push({ name: nameAt(row), count: 0 });
    }
    const end = fillRun(keys, row, labelCodes, code);
    if (code !== UNLABELLED) labels[code].count += end - row;
    row = end;
  }
  return { labelCodes, labels };
}

/** Gives the code to a row and to those after it that have its key. Returns the next row. */
function fillRun(
  keys: ArrayLike<number>,
  first: number,
  labelCodes: Uint16Array,
  code: number,
): number {
  const key = keys[first];
  let row = first;
  do labelCodes[row++] = code;
  while (row < keys.length && keys[row] === key);
  return row;
}

export function namesByCode(
  codes: Float64Array,
  nameAt: (row: number) => string,
): Map<number, string> {
  const names = new Map<number, string>();
  for (let row = 0; row < codes.length; row++) {
    if (!Number.isNaN(codes[row]) && !names.has(codes[row])) names.set(codes[row], nameAt(row));
  }
  return names;
}
