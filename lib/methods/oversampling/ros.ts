import { pow } from '../../kernels/math-kernel.js';
import { sum } from '../../math/statistics.js';
import { positiveNumber } from '../../options/types.js';
import { defineMethod } from '../method.js';
import { TARGET_OPTIONS } from '../shared-options.js';
import { targetsFor } from '../targets.js';

export const ros = defineMethod({
  name: 'ros',
  about: 'copy minority rows, each equally often',
  effect: 'raise',
  options: {
    ...TARGET_OPTIONS,
    shrinkage: {
      type: positiveNumber,
      help: "add noise to the copies' numbers; 1 is a smoothed bootstrap",
    },
  },
  traitsWith: ({ shrinkage }) =>
    shrinkage ? { ignoresFeatures: false, staysSparse: false, unbiased: false } : undefined,
  unbiased: true,
  staysSparse: true,
  ignoresFeatures: true,
  async run(context, options): Promise<void> {
    const targets = targetsFor(context.classes, options, 'raise');
    const points = await context.points(
      targets.map(({ label }) => [label]),
      { sourceRows: true, values: false },
    );
    const rows = sum(context.classes.map(({ count }) => count));
    const { length: width } = context.categorical;
    // Silverman's rule for a kernel's width, as in ROSE (Menardi and Torelli, 2014).
    const smoothing = pow(4 / ((width + 2) * rows), 1 / (width + 4));
    await context.add(
      targets.map(({ label, before, after }, at) => ({
        label,
        count: after - before,
        parents: points[at],
        ...(options.shrinkage && {
          faithful: true,
          move: { noise: options.shrinkage * smoothing },
        }),
      })),
    );
  },
});
