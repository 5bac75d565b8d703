import type { Chunk } from '../../engine/chunked-arrays.js';
import { defineTask } from '../../engine/task.js';
import { RandomStream } from '../../math/random.js';
import { counting } from '../../math/sequences.js';
import type { MethodContext, Seed } from '../context.js';
import { weightedRanks } from '../oversampling/weigh-parents.js';
import type { ClassTarget } from '../targets.js';

interface Shared {
  before: number;
  after: number;
  seed: Seed;
}

/** Which rows are drawn is uniform whatever their multiplicities, so only those are drawn here. Returns how many different rows there are, and the repeats among them. */
export const drawRepeatsTask = defineTask(
  'draw-repeats',
  'select',
  async (
    _: null,
    { before, after, seed }: Shared,
    { scratch, key },
  ): Promise<{ distinct: number; repeats: Chunk & { total: number } }> => {
    const stream = new RandomStream(...seed);
    const repeats = new Uint32Array(after);
    let distinct = 0;
    for (let draw = 0; draw < after; draw++) {
      const row = stream.below(before);
      if (row < distinct) repeats[row]++;
      else distinct++;
    }
    const shuffled = stream.shuffle(repeats.subarray(0, distinct));
    const rank = Float64Array.from(counting(distinct).filter((row) => shuffled[row] > 0));
    let total = 0;
    const cumulative = rank.map((row) => {
      total += shuffled[row];
      return total;
    });
    await scratch.putArrays(key, { rank, cumulative });
    return { distinct, repeats: { key, length: rank.length, total } };
  },
  (_, { before, after }, { key }) => {
    const distinct = Math.ceil(-before * Math.expm1(-after / before));
    return {
      seconds: 5e-8 * after,
      bytes: 16 * (after - distinct),
      result: { distinct, repeats: { key, length: after - distinct, total: after - distinct } },
    };
  },
);

/** Keeps each drawn row once, and adds a copy for each further time that it was drawn. */
export async function sampleWithReplacement(
  context: MethodContext,
  targets: ClassTarget[],
): Promise<void> {
  const drawn = await context.planner.map(
    drawRepeatsTask,
    null,
    targets.map(({ label, before, after }) => ({
      before,
      after,
      seed: [...context.seed, 'repeats', label],
    })),
  );
  await context.keep(targets.map(({ label }, at) => ({ label, count: drawn[at].distinct })));
  const repeated = targets
    .map(({ label }, at) => ({ label, ...drawn[at] }))
    .filter(({ repeats }) => repeats.total > 0);
  const points = await context.points(
    repeated.map(({ label }) => [label]),
    { sourceRows: true, values: false },
  );
  await context.add(
    repeated.map(({ label, repeats }, at) => ({
      label,
      count: repeats.total,
      parents: points[at],
      weightedParents: weightedRanks([repeats]),
    })),
  );
}
