import type { Task } from '../../engine/task.js';
import { rankList } from '../../methods/rank-sets.js';
import { type Table, withFirstRanks } from '../../stages/blocks/table.js';
import type { Population } from '../population.js';
import type { Sampler } from '../sampler.js';
import type { CandidateList } from '../score/score-rows.js';
import { rangesFor } from '../thresholds/cut.js';
import { keepSampleTask } from './keep.js';
import { listSampleTask } from './list.js';

export const APPLY_TASKS: readonly Task[] = [listSampleTask, keepSampleTask];

/** Keeps the candidates above their thresholds, and the rows without a label. The weights are unbiased as they are, so they are not rescaled. */
export async function applySampler(
  population: Population,
  { thresholds, rates }: Pick<Sampler, 'thresholds' | 'rates'>,
  { rows: candidates, blocks }: CandidateList,
  likelyShares: number[],
): Promise<Table> {
  const { planner } = population;
  const table = { ...population.table, blocks };
  const ranges = rangesFor(population, candidates);
  const sets = await planner.map(listSampleTask, { candidates, thresholds, rates }, ranges);
  const shared = { rows: rankList(sets, sets), likelyShares };
  return { ...table, blocks: await planner.map(keepSampleTask, shared, withFirstRanks(table)) };
}
