import type { DecisionNode } from '../../../classifiers/c45/tree.js';
import type { Sheet } from '../../../engine/chunked-arrays.js';
import { sequence } from '../../../math/sequences.js';
import { clamp, mean, sum } from '../../../math/statistics.js';
import type { Points } from '../../../table/points.js';
import type { RankSet, Workbench } from '../../context.js';
import type { Convergence } from '../../details.js';
import type { StepOptions, Target, Work, WorkShape } from '../../method.js';
import { dealer, joinRanks, loadRanks, type Pool, planRanks } from '../../rank-sets.js';
import { minorityOf, reductionsFor } from '../../targets.js';
import { partitionGroups } from '../partitions.js';
import { type Dealt, type EusRound, HISTORY_POINTS, localEusTask } from './partition-task.js';

export const DEFAULT_POPULATION = 50;
export const DEFAULT_EVALUATIONS = 10_000;
export const EUS_OPTIONS = ['ratio', 'target', 'scale', 'evaluations', 'population'] as const;

/** The classes of a step: the minority, and each other class with its target if it has one. */
export interface Cast {
  targets: Target[];
  minority: Dealt;
  others: (Dealt & { target?: Target })[];
}

/** Undefined where there is nothing to do. Classes that stay whole are read only to train a model. */
export async function castOf(bench: Workbench, options: StepOptions): Promise<Cast | undefined> {
  const targets = reductionsFor(bench.classes, options);
  if (targets.length === 0 && !options.model) return undefined;
  const rare = minorityOf(bench.classes);
  const targetOf = (label: number): Target | undefined =>
    targets.find((target) => target.label === label);
  const labels = [
    rare,
    ...[...bench.classes.keys()].filter(
      (label) =>
        label !== rare && (targetOf(label) ?? (options.model && bench.classes[label].count > 0)),
    ),
  ];
  const sheets = await bench.points(labels.map((label) => [label]));
  const whole = (label: number, points: Sheet<Points>): Dealt => ({
    label,
    points,
    pool: { length: points.length },
    hands: 1,
  });
  const [minority, ...others] = labels.map((label, at) => ({
    ...whole(label, sheets[at]),
    target: targetOf(label),
  }));
  return { targets, minority, others };
}

function secondsFor(rows: number, features: number, evaluations: number): number {
  return rows * rows * features * 3e-10 + evaluations * (2e-5 + rows * 1.5e-8);
}

export function localWork(
  { targets, features }: WorkShape,
  { evaluations = DEFAULT_EVALUATIONS }: StepOptions,
  rowsEach: number,
): Work {
  const rows = sum(targets.map(({ before }) => before));
  return {
    stage: 'local-eus',
    coreSeconds:
      Math.ceil(rows / rowsEach) * secondsFor(Math.min(rows, rowsEach), features, evaluations),
    rowsPerTask: rows,
  };
}

export interface RoundResult {
  /** For each of the round's other classes, its finalists across all partitions. */
  selected: RankSet[][];
  convergence: Convergence[];
  trees: DecisionNode[];
}

/** Runs EUS on every partition. */
export async function runRound(
  bench: Workbench,
  partitions: number,
  settings: Pick<EusRound, 'minority' | 'others' | 'broadcast' | 'mayDropMinority' | 'seed'> & {
    finalists?: number;
  },
  { population = DEFAULT_POPULATION, evaluations = DEFAULT_EVALUATIONS, model }: StepOptions,
): Promise<RoundResult> {
  const { planner, categorical, classes } = bench;
  const round: EusRound = {
    finalists: 1,
    ...settings,
    categorical,
    population,
    evaluations,
    treeClasses: model ? classes.length : 0,
  };
  const sizes = round.others.map(({ pool, hands }) => (2 * pool.length) / hands);
  const seconds = sum(sizes.map((rows) => secondsFor(rows, categorical.length, evaluations)));
  const results = await planner.map(
    localEusTask,
    round,
    partitionGroups(partitions, 8 * sum(sizes) * (categorical.length + 4), seconds, planner.sizing),
  );

  const selected: RankSet[][] = [];
  const convergence: Convergence[] = [];
  for (const [other, { label }] of round.others.entries()) {
    const own = results.map((result) => result.classes[other]);
    selected.push(
      await planner.each(sequence(round.finalists), (place, branch) =>
        joinRanks(
          branch,
          own.map((part) => part.selected[place]),
        ),
      ),
    );
    const histories = own.flatMap((part) => part.histories);
    if (histories.length === 0) continue;
    convergence.push({
      class: classes[label].name,
      partitions: histories.length,
      evaluations: sequence(HISTORY_POINTS).map((point) =>
        Math.ceil((evaluations * (point + 1)) / HISTORY_POINTS),
      ),
      fitness: sequence(HISTORY_POINTS).map((point) =>
        mean(histories.map((history) => history[point])),
      ),
    });
  }
  return { selected, convergence, trees: results.flatMap(({ trees }) => trees) };
}

/** A selection brought within [least, most] rows: trimmed by seed, or topped up from the pool it came from. */
export function settle(
  bench: Workbench,
  label: number,
  selected: RankSet,
  from: Pool,
  least: number,
  most: number,
): Promise<RankSet> {
  const { planner } = bench;
  const size = clamp(selected.length, Math.ceil(least), Math.floor(most));
  if (size === selected.length) return Promise.resolve(selected);
  return planRanks(planner, 'settled', async () => {
    const seed = [...bench.seed, 'settle', label];
    if (size < selected.length) return (await dealer(planner.scratch, selected, 1, seed))(0, size);
    const ranks = new Set(await loadRanks(planner.scratch, selected));
    const single = await dealer(planner.scratch, from, from.length, seed);
    for (let hand = 0; ranks.size < size; hand++) ranks.add(single(hand)[0]);
    return [...ranks];
  });
}
