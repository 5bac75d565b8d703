import type { Method } from '../method.js';
import { targetsFor } from '../targets.js';

export const ros: Method = {
  about: 'copy minority rows, each equally often',
  effect: 'raise',
  options: ['ratio', 'target'],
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
};
