// Node's logarithms and cosines differ in the last digit between x64 and arm64. Whatever decides a row takes these instead.

import type { KeyedRandom } from '../math/random.js';
import { binary } from './generated/math.js';
import { Kernel } from './kernel.js';

type Exports = Record<'log' | 'log2' | 'exp' | 'cos', (value: number) => number> & {
  pow(base: number, exponent: number): number;
};

export const { log, log2, exp, cos, pow } = new Kernel<Exports>(binary).exports;

/** A standard normal draw, by Box and Muller's method. */
export function normal(draws: KeyedRandom, position: number, counter: number): number {
  return (
    Math.sqrt(-2 * log(1 - draws.unit(position, 2 * counter))) *
    cos(2 * Math.PI * draws.unit(position, 2 * counter + 1))
  );
}
