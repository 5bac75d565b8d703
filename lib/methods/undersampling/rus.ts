import { defineMethod } from '../method.js';
import { TARGET_OPTIONS } from '../shared-options.js';
import { targetsFor } from '../targets.js';

export const rus = defineMethod({
  name: 'rus',
  about: 'keep a uniform sample of the majority rows',
  effect: 'lower',
  options: TARGET_OPTIONS,
  unbiased: true,
  staysSparse: true,
  ignoresFeatures: true,
  run: (context, options) =>
    context.keep(
      targetsFor(context.classes, options, 'lower').map(({ label, after }) => ({
        label,
        count: after,
      })),
    ),
});
