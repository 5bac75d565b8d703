import { defineMethod } from '../method.js';
import { TARGET_OPTIONS } from '../shared-options.js';
import { targetsFor } from '../targets.js';

export const ros = defineMethod({
  name: 'ros',
  about: 'copy minority rows, each equally often',
  effect: 'raise',
  options: TARGET_OPTIONS,
  unbiased: true,
  staysSparse: true,
  ignoresFeatures: true,
  async run(context, options): Promise<void> {
    const targets = targetsFor(context.classes, options, 'raise');
    const points = await context.points(
      targets.map(({ label }) => [label]),
      { sourceRows: true, values: false },
    );
    await context.add(
      targets.map(({ label, before, after }, at) => ({
        label,
        count: after - before,
        parents: points[at],
      })),
    );
  },
});
