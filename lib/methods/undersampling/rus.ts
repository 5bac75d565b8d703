import type { Method } from '../method.js';
import { targetsFor } from '../targets.js';

export const rus: Method = {
  about: 'keep a uniform sample of the majority rows',
  effect: 'lower',
  options: ['ratio', 'target'],
  run: (context, options) =>
    context.keep(
      targetsFor(context.classes, options, 'lower').map(({ label, after }) => ({
        label,
        count: after,
      })),
    ),
};
