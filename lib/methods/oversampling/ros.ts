import type { Method } from '../method.js';
import { targetsFor } from '../targets.js';

export const ros: Method = {
  about: 'copy minority rows, each equally often',
  effect: 'raise',
  options: ['ratio', 'target'],
  async run(bench, options): Promise<void> {
    const targets = targetsFor(bench.classes, options, 'raise');
    const points = await bench.points(
      targets.map(({ label }) => [label]),
      { donors: true, values: false },
    );
    await bench.add(
      targets.map(({ label, before, after }, at) => ({
        label,
        count: after - before,
        parents: points[at],
      })),
    );
  },
};
