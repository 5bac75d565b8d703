import type { ChunkedArrays } from '../../engine/chunked-arrays.js';
import { nthRange } from '../../math/ranges.js';
import { sequence } from '../../math/sequences.js';
import { className, message, say } from '../../messages.js';
import type { Points } from '../../table/points.js';
import type { MethodContext, Move, RankList, Synthesis, WeightedRanks } from '../context.js';
import { subsetOf } from '../subset.js';
import { type ClassTarget, targetsFor } from '../targets.js';
import { locateInTable } from './locate.js';
import { type NoParents, raiseEach } from './raise-each.js';
import { type SmoteOptions, warnOfLimits } from './smote.js';
import { weighParents } from './weigh-parents.js';

/** A kind of SMOTE that weighs each parent by how many of its neighbours in the whole table are of other classes. */
export interface ParentWeighting {
  neighbors: number;
  /** The kinds of parent. Those that have any rows share the new rows evenly. */
  kinds: { weightOf(foreign: number, neighbors: number): number; move?: Move }[];
  /** Where only some of a class's rows may be parents: their ranks. */
  candidates?(context: MethodContext, label: number): Promise<RankList>;
  /** Whether a parent's neighbours may be of any class. */
  mixed?: boolean;
  /** The reason follows the class's name. */
  noParents: NoParents;
}

/** At least half, but not all, of the neighbours are of other classes (Han et al., 2005). */
export function inDanger(foreign: number, neighbors: number): number {
  return Number(foreign >= neighbors / 2 && foreign < neighbors);
}

export async function interpolateFromWeighted(
  context: MethodContext,
  options: SmoteOptions,
  weighting: ParentWeighting,
): Promise<void> {
  const targets = targetsFor(context.classes, options, 'raise');
  if (targets.length === 0) return;
  const [all] = await context.points([[...context.classes.keys()]], {
    sourceRows: weighting.mixed,
  });
  const points = await context.points(
    targets.map(({ label }) => [label]),
    { sourceRows: true },
  );
  warnOfLimits(context, targets, options);
  await raiseEach(context, targets, (branch, target, at) =>
    synthesesFor(branch, target, { points: points[at], all }, options, weighting),
  );
}

interface Rows {
  /** Of the class. */
  points: ChunkedArrays<Points>;
  all: ChunkedArrays<Points>;
}

async function synthesesFor(
  context: MethodContext,
  { label, name, before, after }: ClassTarget,
  rows: Rows,
  options: SmoteOptions,
  weighting: ParentWeighting,
): Promise<Synthesis[] | NoParents> {
  const { planner, categorical } = context;
  const { points, all } = rows;
  const { mixed, noParents } = weighting;
  const kinds = await weighKinds(context, label, rows, weighting);
  // With too few rows to have a border or an inside, every row is a parent.
  if (kinds.length === 0 && before > options.k)
    return { ...noParents, reason: say`Class ${className(name)} ${noParents.reason}` };
  if (kinds.length === 0)
    planner.warn(
      message`ALL_ROWS_ARE_PARENTS: Class ${className(name)} is too small to choose parents from, so all its rows serve.`,
    );
  const synthesis = {
    label,
    count: after - before,
    parents: points,
    faithful: options.synthesis === 'faithful',
  };
  const k = Math.min(options.k, before - 1);
  if (k === 0) return [synthesis];
  if (kinds.length === 0)
    return [
      {
        ...synthesis,
        k,
        neighbors: (await context.neighbors([{ queries: points, references: points, k }]))[0],
      },
    ];

  const parents = mixed ? all : points;
  return context.each(kinds, async (branch, { weighted, move }, at) => {
    const queries = await subsetOf(branch.planner, points, weighted, categorical.length);
    const [neighbors] = await branch.neighbors([{ queries, references: parents, k }]);
    const { from, to } = nthRange(synthesis.count, at, kinds.length);
    const weightedParents = mixed
      ? await locateInTable(branch.planner, { weighted, points, all })
      : weighted;
    return { ...synthesis, count: to - from, parents, weightedParents, neighbors, k, mixed, move };
  });
}

/** The kinds of parent that have any rows. */
async function weighKinds(
  context: MethodContext,
  label: number,
  { points, all }: Rows,
  weighting: ParentWeighting,
): Promise<{ weighted: WeightedRanks; move?: Move }[]> {
  const { planner, categorical } = context;
  const ranks = await weighting.candidates?.(context, label);
  if (ranks?.length === 0) return [];
  const queries = ranks ? await subsetOf(planner, points, ranks, categorical.length) : points;
  const k = Math.min(weighting.neighbors, all.length - 1);
  const [surroundings] = await context.neighbors([{ queries, references: all, k }]);
  const kinds = await planner.each(weighting.kinds, async ({ weightOf, move }, branch) => {
    const weights = sequence(k + 1).map((foreign) => weightOf(foreign, k));
    return { weighted: await weighParents(branch, { surroundings, ranks, label, weights }), move };
  });
  return kinds.filter(({ weighted }) => weighted.length > 0);
}
