import { type Bits, emptyBits, membersOf, onesIn, setBit } from '../math/bits.js';
import { type Coding, REDRAWN_SHARE } from './chc.js';

/** A bit that crossover or a restart touches is on afterwards at most this often, which thins selections. */
const INCLUSION = 0.25;

/** One bit for each row that may be selected. */
export function binaryCoding(length: number): Coding<Bits> {
  return {
    threshold: Math.floor(length / 4),

    random(stream) {
      const bits = emptyBits(length).map(() => stream.bits());
      if (length % 32 !== 0) bits[bits.length - 1] &= 2 ** (length % 32) - 1;
      return bits;
    },

    hamming(a, b) {
      let distance = 0;
      for (let word = 0; word < a.length; word++) distance += onesIn(a[word] ^ b[word]);
      return distance;
    },

    /** HUX: at half of the differing positions, a 1 becomes 0 and a 0 may become 1. */
    cross(a, b, stream) {
      const differences = new Int32Array(a.length);
      for (let word = 0; word < a.length; word++) differences[word] = a[word] ^ b[word];
      const differing = membersOf(differences);
      const half = differing.length >> 1;
      stream.shuffle(differing, half);
      const [first, second] = [a.slice(), b.slice()];
      for (let at = 0; at < half; at++) {
        const word = differing[at] >> 5;
        const bit = 1 << differing[at];
        const gained = stream.unit() < INCLUSION ? bit : 0;
        first[word] = (first[word] & ~bit) | (gained & b[word]);
        second[word] = (second[word] & ~bit) | (gained & a[word]);
      }
      return [first, second];
    },

    diverge(best, stream) {
      const bits = best.slice();
      for (let at = 0; at < length; at++) {
        const draw = stream.unit();
        if (draw < REDRAWN_SHARE) setBit(bits, at, draw < REDRAWN_SHARE * INCLUSION);
      }
      return bits;
    },
  };
}
