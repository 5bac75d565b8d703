import { counting } from '../../math/sequences.js';
import { pickTexts } from './texts.js';
import { fixedValues, type Values } from './values.js';

/** Copies the values at some positions, or all of them, end to end. A position of −1 gives zeros, or no bytes. */
export function pickValues(values: Values, positions?: Int32Array): Values {
  const { width, bytes } = values;
  if (width === 0) return pickTexts(values, positions ?? counting(values.count));
  const out = Buffer.allocUnsafeSlow((positions?.length ?? values.count) * width);
  if (!positions) out.set(bytes);
  else if (width === 8)
    pickPairs(
      new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
      positions,
      new Int32Array(out.buffer),
    );
  else if (width % 4 === 0)
    pickWords(
      new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
      width / 4,
      positions,
      new Int32Array(out.buffer),
    );
  else {
    for (let at = 0, to = 0; at < positions.length; at++)
      for (let byte = 0; byte < width; byte++)
        out[to++] = positions[at] < 0 ? 0 : bytes[positions[at] * width + byte];
  }
  return fixedValues(out, width);
}

function pickPairs(from: DataView, positions: Int32Array, to: Int32Array): void {
  for (let at = 0; at < positions.length; at++) {
    const start = 8 * positions[at];
    to[2 * at] = start < 0 ? 0 : from.getInt32(start, true);
    to[2 * at + 1] = start < 0 ? 0 : from.getInt32(start + 4, true);
  }
}

function pickWords(from: DataView, words: number, positions: Int32Array, to: Int32Array): void {
  for (let at = 0, out = 0; at < positions.length; at++) {
    const start = 4 * words * positions[at];
    for (let word = 0; word < words; word++)
      to[out++] = start < 0 ? 0 : from.getInt32(start + 4 * word, true);
  }
}
