// A unit stays if its priority lies above its class's threshold, or within its stratum's floor.

import type { Task } from '../../engine/task.js';
import { EvenkeelError } from '../../errors.js';
import { sum } from '../../math/statistics.js';
import { say } from '../../messages.js';
import { classSizes } from '../../stages/blocks/table.js';
import { count, plural } from '../../wording.js';
import { type Population, unlabelledRows } from '../population.js';
import type { PriorityRule, Sampler } from '../sampler.js';
import { withCandidates } from '../score/candidates.js';
import type { CandidateList } from '../score/score-rows.js';
import { countPrioritiesTask, listPrioritiesTask, rangesFor, thresholdFor } from './cut.js';
import { applyFloorsTask, rankStrataTask, withFloors } from './floors.js';
import { listMembersTask, mergeGroupsTask, wholeGroups } from './groups.js';
import { countSampleTask, ratesOf } from './rates.js';

export const THRESHOLD_TASKS: readonly Task[] = [
  rankStrataTask,
  applyFloorsTask,
  mergeGroupsTask,
  listMembersTask,
  countPrioritiesTask,
  listPrioritiesTask,
  countSampleTask,
];

/** The groups without a rare row get at least this share of the count, since they must stand for all such groups. */
const MIN_DRAWN_SHARE = 0.5;

/** With strata, `certain` counts by class the rows within a floor. */
type StratifiedList = CandidateList & { certain?: number[]; strataKey?: string };

interface CandidateCut {
  thresholds: number[];
  candidates: StratifiedList;
  /** With groups, the common rows that stay because their group has a rare one. */
  rowsBesideRare?: number;
}

/**
 * Completes a sampler with the thresholds that keep `counts` of each class, or as near as its units allow.
 * Candidates that are `listed` already save a pass over the table, if they are enough.
 */
export async function findThresholds(
  population: Population,
  rule: PriorityRule,
  counts: number[],
  { heldOutKey, listed, maxRows }: { heldOutKey?: string; listed?: CandidateList; maxRows: number },
): Promise<Omit<CandidateCut, 'thresholds'> & { sampler: Sampler }> {
  const { units, guide } = rule;
  const isGrouped = units?.group !== undefined;
  const cut = async (all: CandidateList): Promise<CandidateCut | undefined> => {
    const candidates = units?.strata ? await withFloors(population, all, counts, units) : all;
    return isGrouped
      ? cutGroups(population, candidates, counts, maxRows)
      : cutRows(population, candidates, counts);
  };
  // The ladder draws single rows, and knows no strata.
  const reused = listed && !isGrouped && !units?.strata ? await cut(listed) : undefined;
  const { thresholds, ...found } =
    reused ?? (await withCandidates(population, rule, heldOutKey, counts, cut));
  const { rows: candidates, strataKey } = found.candidates;
  const rates =
    guide || isGrouped
      ? undefined
      : await ratesOf(population, { candidates, thresholds }, strataKey);
  return { ...found, sampler: { ...rule, thresholds, rates } };
}

async function cutRows(
  population: Population,
  candidates: StratifiedList,
  counts: number[],
): Promise<CandidateCut | undefined> {
  const { rows, counts: listed, minPriorities, certain } = candidates;
  const [ranges, sizes] = [rangesFor(population, rows), classSizes(population.table)];
  const thresholds = await population.planner.each(counts, async (wanted, branch, label) =>
    wanted < sizes[label]
      ? thresholdFor(branch, { candidates: rows, label }, ranges, {
          wanted,
          certain: certain?.[label] ?? 0,
          listed: listed[label],
          minPriority: minPriorities[label],
        })
      : 0,
  );
  return thresholds.every((each) => each !== undefined) ? { candidates, thresholds } : undefined;
}

async function cutGroups(
  population: Population,
  found: CandidateList,
  counts: number[],
  maxRows: number,
): Promise<CandidateCut | undefined> {
  const { planner, table } = population;
  const sizes = classSizes(table);
  const { candidates, withRare, ...quota } = await wholeGroups(population, found, counts);
  const lowered = sum(counts.filter((rows, label) => rows < sizes[label]));
  const taken = unlabelledRows(table) + sum(counts) - lowered + withRare;
  if (taken >= maxRows)
    throw new EvenkeelError(
      'UNREACHABLE_TARGET',
      say`{maxRows} ${count(maxRows)} leaves no room beside the ${plural(taken, 'row')} that must stay, such as the groups with a rare row. Raise it, or drop {group}.`,
    );
  const wanted = Math.min(
    maxRows - taken,
    Math.max(lowered - withRare, Math.ceil(MIN_DRAWN_SHARE * lowered)),
  );
  const ranges = rangesFor(population, candidates);
  const threshold = await thresholdFor(planner, { candidates, label: 0 }, ranges, {
    ...quota,
    wanted,
  });
  if (threshold === undefined) return undefined;
  return {
    candidates: { ...found, rows: candidates },
    thresholds: [threshold],
    rowsBesideRare: withRare,
  };
}
