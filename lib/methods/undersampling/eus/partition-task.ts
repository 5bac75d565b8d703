import { learnC45 } from '../../../classifiers/c45/learn.js';
import type { DecisionNode } from '../../../classifiers/c45/tree.js';
import type { Sheet } from '../../../engine/chunked-arrays.js';
import { defineTask } from '../../../engine/task.js';
import type { History } from '../../../evolution/chc.js';
import { evolveLocally } from '../../../evolution/local-eus.js';
import { pickRows } from '../../../math/matrix.js';
import type { Range } from '../../../math/ranges.js';
import { lowerBound, sequence } from '../../../math/sequences.js';
import { joined } from '../../../store/arrays.js';
import type { Scratch } from '../../../store/scratch.js';
import type { Points } from '../../../table/points.js';
import type { RankSet, Seed } from '../../context.js';
import { dealer, type Pool, storeRanks } from '../../rank-sets.js';
import { readHands } from '../partitions.js';

/** At or below this imbalance, a broadcast minority is selected from as well. */
const NEARLY_BALANCED = 1.5;
/** Partitions' histories are read off at this many evenly spaced counts of evaluations. */
export const HISTORY_POINTS = 50;

/** One class in a round. Partition p gets hand p mod `hands`. */
export interface Dealt {
  label: number;
  points: Sheet<Points>;
  pool: Pool;
  hands: number;
  /** How many rows of a hand to aim for. Without it, the class is left whole and only trains the trees. */
  aim?: number;
}

export interface EusRound {
  minority: Dealt;
  others: Dealt[];
  /** Whether each partition draws on the whole minority, rather than on a hand of it. */
  broadcast: boolean;
  /** Whether the paper's rule for nearly balanced partitions applies. */
  mayDropMinority: boolean;
  categorical: readonly boolean[];
  /** How many classes a tree tells apart, or 0 for no trees. */
  treeClasses: number;
  /** How many of each run's best selections to return. */
  finalists: number;
  population: number;
  evaluations: number;
  seed: Seed;
}

export interface EusResult {
  /** For each of the other classes: its finalists, and each partition's history. */
  classes: { selected: RankSet[]; histories: number[][] }[];
  trees: DecisionNode[];
}

export const localEusTask = defineTask(
  'local-eus',
  'local-eus',
  async (round: EusRound, { from, to }: Range, { scratch, key, report }): Promise<EusResult> => {
    const { minority, others, categorical, seed } = round;
    const numbers = sequence(to - from).map((at) => from + at);
    const hands = await Promise.all(others.map((dealt) => handsOf(scratch, dealt, numbers, seed)));
    const minorityHands = round.broadcast
      ? await subsetsOf(
          scratch,
          minority,
          numbers,
          numbers.map((_, at) => Math.max(...hands.map((own) => own[at].length))),
          seed,
        )
      : await handsOf(scratch, minority, numbers, seed);
    const rareAt = await readHands(scratch, minority.points, minorityHands);
    const pointsAt = await Promise.all(
      others.map(({ points }, other) => readHands(scratch, points, hands[other])),
    );

    const selected = others.map(() => sequence(round.finalists).map((): Float64Array[] => []));
    const result: EusResult = {
      classes: others.map(() => ({ selected: [], histories: [] })),
      trees: [],
    };
    for (const [at, partition] of numbers.entries()) {
      const rare = rareAt(at);
      const training: { points: Points; rows: Iterable<number> }[] = [];
      const keptRare = new Set<number>();
      for (const [other, { label, aim, hands: dealt }] of others.entries()) {
        const common = pointsAt[other](at);
        if (aim === undefined || common.row.length === 0) {
          training.push({ points: common, rows: common.row.keys() });
          continue;
        }
        const run = runOn(rare, common, aim, round, [...seed, label, partition]);
        training.push({ points: common, rows: run.majority[0] });
        for (const row of run.minority) keptRare.add(row);
        report({ generation: run.history.fitness.length, fitness: run.history.fitness.at(-1) });
        // A small class's hands come round again, for the trees' sake alone.
        if (partition >= dealt) continue;
        for (const [place, own] of selected[other].entries())
          own.push(pickRows(hands[other][at], 1, run.majority[place] ?? run.majority[0]));
        result.classes[other].histories.push(readOff(run.history, round.evaluations));
      }
      training.push({ points: rare, rows: keptRare.size > 0 ? keptRare : rare.row.keys() });
      if (round.treeClasses > 0)
        result.trees.push(...treeOf(training, categorical, round.treeClasses));
    }

    for (const [other, finalists] of selected.entries()) {
      for (const [place, parts] of finalists.entries()) {
        result.classes[other].selected.push(
          await storeRanks(scratch, `${key}-${other}-${place}`, joined(Float64Array, parts)),
        );
      }
    }
    return result;
  },
);

async function handsOf(
  scratch: Scratch,
  { label, pool, hands }: Dealt,
  partitions: number[],
  seed: Seed,
): Promise<Float64Array[]> {
  const deal = await dealer(scratch, pool, hands, [...seed, label]);
  return partitions.map((partition) => deal(partition % hands));
}

/** The whole minority, or where it outnumbers a partition, a subset of that size. */
function subsetsOf(
  scratch: Scratch,
  { pool }: Dealt,
  partitions: number[],
  sizes: number[],
  seed: Seed,
): Promise<Float64Array[]> {
  return Promise.all(
    partitions.map(async (partition, at) =>
      (await dealer(scratch, pool, 1, [...seed, 'subset', partition]))(0, sizes[at]),
    ),
  );
}

/** Runs EUS on two classes' rows, and returns its selections as positions within each class. */
function runOn(
  rare: Points,
  common: Points,
  aim: number,
  round: EusRound,
  seed: Seed,
): { majority: number[][]; minority: number[]; history: History } {
  const { categorical, population, evaluations, finalists } = round;
  const width = categorical.length;
  const rareCount = rare.row.length;
  // Ties go to the lower row, so the two classes are merged back into table order.
  const rowNumbers = joined(Float64Array, [rare.row, common.row]);
  const order = sequence(rowNumbers.length).sort((a, b) => rowNumbers[a] - rowNumbers[b]);
  const positions = (isRare: boolean): Int32Array =>
    Int32Array.from(sequence(order.length).filter((at) => order[at] < rareCount === isRare));
  const rows = {
    values: pickRows(joined(Float64Array, [rare.values, common.values]), width, order),
    categorical,
    minority: positions(true),
    majority: positions(false),
  };

  const bothClasses = round.mayDropMinority && common.row.length <= NEARLY_BALANCED * rareCount;
  const majorityRows = Math.min(
    common.row.length,
    round.mayDropMinority ? (aim * rareCount) / round.minority.pool.length : aim,
  );
  const { selections, history } = evolveLocally(
    rows,
    { majorityRows, bothClasses },
    { population, evaluations, seed },
    finalists,
  );
  const chosen = selections.map((selection) => Array.from(selection, (at) => order[at]));
  return {
    majority: chosen.map((own) => own.filter((at) => at >= rareCount).map((at) => at - rareCount)),
    minority: chosen[0].filter((at) => at < rareCount),
    history,
  };
}

function readOff({ evaluations, fitness }: History, budget: number): number[] {
  return sequence(HISTORY_POINTS).map(
    (point) => fitness[lowerBound(evaluations, Math.ceil((budget * (point + 1)) / HISTORY_POINTS))],
  );
}

function treeOf(
  parts: { points: Points; rows: Iterable<number> }[],
  categorical: readonly boolean[],
  classes: number,
): DecisionNode[] {
  const lists = parts.map(({ rows }) => [...rows]);
  const values = joined(
    Float64Array,
    parts.map(({ points }, part) => pickRows(points.values, categorical.length, lists[part])),
  );
  const labels = joined(
    Uint16Array,
    parts.map(({ points }, part) => lists[part].map((row) => points.label[row])),
  );
  return labels.length > 0 ? [learnC45({ values, labels, categorical, classes })] : [];
}
