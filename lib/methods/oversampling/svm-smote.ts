import { learnSvm, MAX_SVM_ROWS } from '../../classifiers/svm/learn.js';
import { type ChunkedArrays, readRanks } from '../../engine/chunked-arrays.js';
import { defineTask } from '../../engine/task.js';
import { pickRows } from '../../math/matrix.js';
import { say } from '../../messages.js';
import { fraction } from '../../options/types.js';
import { concatenate } from '../../store/arrays.js';
import type { Points } from '../../table/points.js';
import type { RankSet, Seed } from '../context.js';
import { defineMethod } from '../method.js';
import { asRankList, sampleRanks, storeRanks } from '../rank-sets.js';
import { subsetTask } from '../subset.js';
import { BORDER_NEIGHBORS } from './borderline-smote.js';
import { SMOTE_OPTIONS } from './smote.js';
import { weighParentsTask } from './weigh-parents.js';
import { inDanger, interpolateFromWeighted } from './weighted-parents.js';

interface Shared {
  /** The class, then all other rows. */
  sides: ChunkedArrays<Points>[];
  categorical: readonly boolean[];
  seed: Seed;
}

const supportVectorsTask = defineTask(
  'support-vectors',
  'train',
  async ({ sides, categorical, seed }: Shared, _: null, { scratch, key }): Promise<RankSet> => {
    const classRows = Math.min(
      sides[0].length,
      Math.max(MAX_SVM_ROWS / 2, MAX_SVM_ROWS - sides[1].length),
    );
    const samples = await Promise.all(
      sides.map(async (points, side) => {
        const ranks = await sampleRanks(
          scratch,
          { length: points.length },
          side ? MAX_SVM_ROWS - classRows : classRows,
          [...seed, side],
        );
        // A sampled row pays for those that it stands for.
        return {
          ranks,
          ...(await readRanks(scratch, points, ranks, ['values'])),
          costs: ranks.map(() => points.length / ranks.length),
        };
      }),
    );
    const costs = concatenate(
      Float64Array,
      samples.map((sample) => sample.costs),
    );
    const values = concatenate(
      Float64Array,
      samples.map((sample) => sample.values),
    );
    const { support } = learnSvm({
      values,
      categorical,
      costs,
      signs: Int8Array.from(costs, (_, row) => (row < classRows ? 1 : -1)),
    });
    return storeRanks(
      scratch,
      key,
      pickRows(
        samples[0].ranks,
        1,
        support.filter((row) => row < classRows),
      ),
    );
  },
  ({ sides, categorical }, _, { key }) => ({
    seconds: 3,
    bytes: 8 * categorical.length * (sides[0].length + sides[1].length),
    result: { key, length: Math.ceil(Math.min(sides[0].length, MAX_SVM_ROWS) / 2) },
  }),
);

/** SVM-SMOTE (Nguyen et al., 2011): support vectors at the border fill in their class, and those that are safe push it outwards. */
export const svmSmote = defineMethod({
  name: 'svm-smote',
  about: "smote from the minority's support vectors, inwards and outwards",
  effect: 'raise',
  options: {
    ...SMOTE_OPTIONS,
    m: BORDER_NEIGHBORS,
    outStep: {
      type: fraction,
      default: 0.5,
      help: "how far outwards, as a share of a neighbour's distance",
    },
  },
  usesDistances: true,
  tasks: [supportVectorsTask, subsetTask, weighParentsTask],
  run: (context, options) =>
    interpolateFromWeighted(context, options, {
      neighbors: options.m,
      kinds: [
        { weightOf: inDanger },
        {
          weightOf: (foreign, neighbors) => Number(foreign < neighbors / 2),
          move: { outStep: options.outStep },
        },
      ],
      async candidates(branch, label) {
        const { planner, classes, categorical, seed } = branch;
        const sides = await branch.points([
          [label],
          [...classes.keys()].filter((other) => other !== label),
        ]);
        const [support] = await planner.map(
          supportVectorsTask,
          { sides, categorical, seed: [...seed, 'svm', label] },
          [null],
        );
        return asRankList(support);
      },
      noParents: {
        reason: 'has no support vector with a neighbour of its own class.',
        advice: say`Use {method=smote}, or another {m}.`,
      },
    }),
});
