import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import type { BlockData } from '../../formats/codec.js';
import { codecFor } from '../../formats/registry.js';
import type { Source } from '../../formats/source.js';
import { KeyedRandom, Permutation } from '../../math/random.js';
import { sequence } from '../../math/sequences.js';
import { sum } from '../../math/statistics.js';
import { message } from '../../messages.js';
import type { Seed } from '../../methods/context.js';
import { REMOVED, UNLABELLED } from '../../table/classes.js';
import { type Feature, featuresOf } from '../../table/schema.js';
import { plural } from '../../wording.js';
import { type ReadFeature, readFeatures } from '../blocks/features.js';
import { BlockReader } from '../blocks/reader.js';
import { parseCost } from '../blocks/speeds.js';
import { type Block, classCounts, labelsOf, type Table, withFirstRanks } from '../blocks/table.js';
import { withRemainingWeights } from '../blocks/weights.js';

/** A split of the table. The training part's ranges are its own, so scaling never sees a test row. */
export interface Fold {
  training: Table;
  test: Table;
}

interface Shared {
  source: Source;
  features: Feature[];
  sizes: number[];
  folds: number;
  seed: Seed;
  group?: { column: number; placed: [code: number, fold: number][] };
  /** The times at which each fold's test rows begin. A fold then trains on all earlier rows. */
  time?: { feature: ReadFeature; starts: number[] };
}

interface BlockFolds {
  training: Block[];
  test: Block[];
  /** Labelled rows that are in no fold, for want of a time. */
  unplaced: number;
  /** For each part, each feature's least and greatest value. */
  lows: number[][];
  highs: number[][];
}

/** Rows are dealt into parts. Fold n tests on part n, and there is one more part, which no fold tests on. */
function trainsOn(
  { folds, time }: Pick<Shared, 'folds' | 'time'>,
  fold: number,
  part: number,
): boolean {
  return time ? part < fold || part === folds : part !== fold;
}

const NO_PART = 0xffff;

export const assignFoldsTask = defineTask(
  'deal-folds',
  'select',
  async (
    shared: Shared,
    item: { block: Block; firstRanks: number[] },
    { scratch, key },
  ): Promise<BlockFolds> => {
    const { source, features, folds } = shared;
    const { block } = item;
    const [bytes, labels] = await Promise.all([
      new BlockReader(scratch, source).read(block.span),
      labelsOf(scratch, block),
    ]);
    const partOf = shared.time
      ? partsByTime(source, shared.time, bytes)
      : partsByChance(shared, item.firstRanks, block, bytes, labels);
    const values = codecFor(source).features(bytes, features);
    const [lows, highs] = [Number.MAX_VALUE, -Number.MAX_VALUE].map((edge) =>
      sequence(folds + 1).map(() => new Float64Array(features.length).fill(edge)),
    );
    for (let row = 0; row < labels.length; row++) {
      if (partOf[row] === NO_PART) continue;
      const [low, high] = [lows[partOf[row]], highs[partOf[row]]];
      for (let axis = 0, at = row * features.length; axis < features.length; axis++, at++) {
        if (values[at] < low[axis]) low[axis] = values[at];
        if (values[at] > high[axis]) high[axis] = values[at];
      }
    }

    const masked = async (fold: number, held: boolean): Promise<Block> => {
      const label = new Uint16Array(labels.length).fill(REMOVED);
      const counts = block.counts.map(() => 0);
      for (let row = 0; row < labels.length; row++) {
        if (
          labels[row] >= UNLABELLED ||
          !(held ? partOf[row] === fold : trainsOn(shared, fold, partOf[row]))
        )
          continue;
        label[row] = labels[row];
        counts[labels[row]]++;
      }
      const sideKey = `${key}-${fold}-${held ? 'test' : 'training'}`;
      await scratch.putArrays(sideKey, { label });
      const side = {
        ...block,
        labels: { key: sideKey },
        counts,
        removed: block.rows - sum(counts),
      };
      return withRemainingWeights(scratch, `${sideKey}.weights`, side, label);
    };
    const [training, test] = await Promise.all(
      [false, true].map((held) => Promise.all(sequence(folds).map((fold) => masked(fold, held)))),
    );
    return {
      training,
      test,
      unplaced: partOf.filter((part, row) => part === NO_PART && labels[row] < UNLABELLED).length,
      lows: lows.map((ofPart) => [...ofPart]),
      highs: highs.map((ofPart) => [...ofPart]),
    };
  },
  ({ source, folds }, { block }) => ({
    ...parseCost(source, block.span),

    writes: 2 * folds,
  }),
);

function partsByTime(
  source: Source,
  { feature, starts }: NonNullable<Shared['time']>,
  bytes: BlockData,
): Uint16Array {
  return Uint16Array.from(readFeatures(codecFor(source), bytes, [feature]), (time) => {
    if (Number.isNaN(time)) return NO_PART;
    return time < starts[0] ? starts.length : starts.findLastIndex((start) => start <= time);
  });
}

/** Each class's rows go to the folds in turn, in a seeded order. A row of a group goes where its group does. */
function partsByChance(
  { source, sizes, folds, seed, group }: Shared,
  firstRanks: number[],
  block: Block,
  bytes: BlockData,
  labels: Uint16Array,
): Uint16Array {
  const shuffles = sizes.map(
    (size, label) => new Permutation(size, new KeyedRandom(...seed, 'folds', label)),
  );
  const codes =
    group && codecFor(source).features(bytes, [{ column: group.column, categorical: true }]);
  const placed = new Map(group?.placed);
  const draws = new KeyedRandom(...seed, 'group');
  const ranks = [...firstRanks];
  const foldOf = new Uint16Array(labels.length);
  for (let row = 0; row < labels.length; row++) {
    const label = labels[row];
    const rank = label < UNLABELLED ? ranks[label]++ : -1;
    if (codes && !Number.isNaN(codes[row]))
      foldOf[row] = placed.get(codes[row]) ?? draws.below(folds, codes[row], 0);
    // Each class starts one fold further on, so that the leftovers do not all land in the first.
    else
      foldOf[row] =
        rank < 0 ? (block.firstRow + row) % folds : (shuffles[label].placeOf(rank) + label) % folds;
  }
  return foldOf;
}

export async function assignFolds(
  planner: Planner,
  table: Table,
  how: Pick<Shared, 'folds' | 'seed' | 'group' | 'time'>,
): Promise<Fold[]> {
  const { source, schema } = table;
  const features = featuresOf(schema);
  const sizes = classCounts(table).map(({ count }) => count);
  const items = withFirstRanks(table);
  const assigned = await planner.map(assignFoldsTask, { source, features, sizes, ...how }, items);
  const unplaced = sum(assigned.map((block) => block.unplaced));
  if (unplaced > 0)
    planner.warn(
      message`ROWS_WITHOUT_TIME: ${plural(unplaced, 'row has', 'rows have')} no time that can be read, and no fold uses them.`,
    );

  return sequence(how.folds).map((fold) => {
    const columns = schema.columns.map((column, position) => {
      const axis = features.findIndex((feature) => feature.column === position);
      if (axis < 0 || !column.numbers) return column;
      const over = (side: 'lows' | 'highs', pick: (a: number, b: number) => number): number =>
        assigned
          .flatMap((block) =>
            block[side]
              .filter((_, part) => trainsOn(how, fold, part))
              .map((ofPart) => ofPart[axis]),
          )
          .reduce((a, b) => pick(a, b));
      const [min, max] = [over('lows', Math.min), over('highs', Math.max)];
      return {
        ...column,
        chosenRange: min <= max ? { min, max } : { min: 0, max: 0 },
      };
    });
    return {
      training: {
        ...table,
        schema: { ...schema, columns },
        blocks: assigned.map((block) => block.training[fold]),
      },
      test: { ...table, blocks: assigned.map((block) => block.test[fold]) },
    };
  });
}
