import type { Method } from '../method.js';
import { targetsFor } from '../targets.js';

export const rus: Method = {
  about: 'keep a uniform sample of the majority rows',
  effect: 'lower',
  options: ['ratio', 'target'],
  run: (bench, options) =>
    bench.keep(
      targetsFor(bench.classes, options, 'lower').map(({ label, after }) => ({
        label,
        count: after,
      })),
    ),
};
