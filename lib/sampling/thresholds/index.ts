// One way to draw for rus and guided. A unit's draw comes from its position, its key or its group, and
// its size from a guide or is 1. It stays if size ÷ draw lies above the cut, or within its stratum's floor.

import type { Task } from '../../engine/task.js';
import { EvenkeelError } from '../../errors.js';
import { sum } from '../../math/statistics.js';
import type { MethodContext } from '../../methods/context.js';
import { type Units, unitsOf } from '../../methods/units.js';
import { count, plural } from '../../wording.js';
import { type Cut, countSampleTask, listSample, listSampleTask, ratesOf } from '../apply/list.js';
import { type CandidateList, type Guide, withCandidates } from '../score/candidates.js';
import { countPrioritiesTask, listPrioritiesTask, rangesFor, thresholdFor } from './cut.js';
import { applyFloorsTask, rankStrataTask, withFloors } from './floors.js';
import { listMembersTask, mergeGroupsTask, wholeGroups } from './groups.js';

export const PRIORITY_TASKS: readonly Task[] = [
  rankStrataTask,
  applyFloorsTask,
  mergeGroupsTask,
  listMembersTask,
  countPrioritiesTask,
  listPrioritiesTask,
  countSampleTask,
  listSampleTask,
];

/** The groups without a rare row get at least this share of the count, since they must stand for their like. */
const MIN_DRAWN_SHARE = 0.5;
/** A count that is off by more gets a warning. */
const TOLERANCE = 0.2;

type StratifiedList = CandidateList & { certain?: number[]; strataKey?: string };
type Drawn = Cut & { strataKey?: string; withRare?: number };

/** Keeps a weighted sample with `counts` of each class, or as near as its units allow. */
export async function keepByPriority(
  context: MethodContext,
  guide: Guide | undefined,
  counts: number[],
  { offsets, maxRows = Infinity, ...options }: Units & { offsets: boolean; maxRows?: number },
): Promise<void> {
  const units = unitsOf(options);
  const isGrouped = units?.group !== undefined;
  const { strataKey, withRare, ...cut } = await withCandidates(
    context,
    guide,
    counts,
    { offsets, units },
    async (found) => {
      const floored = units?.strata ? await withFloors(context, found, counts, units) : found;
      return isGrouped
        ? cutGroups(context, floored, counts, maxRows)
        : cutRows(context, floored, counts);
    },
  );
  const rates = guide || isGrouped ? undefined : await ratesOf(context, cut, strataKey);
  await context.keepSample({ rows: await listSample(context, cut, rates), counts });
  if (units) reportCount(context, sum(counts), { ...units, maxRows, withRare });
}

async function cutRows(
  context: MethodContext,
  { candidates, counts: listed, minPriorities, certain, strataKey }: StratifiedList,
  counts: number[],
): Promise<Drawn | undefined> {
  const ranges = rangesFor(context, candidates);
  const thresholds = await context.planner.each(counts, async (wanted, branch, label) =>
    wanted < context.classes[label].count
      ? thresholdFor(branch, { candidates, label }, ranges, {
          wanted,
          certain: certain?.[label] ?? 0,
          listed: listed[label],
          minPriority: minPriorities[label],
        })
      : 0,
  );
  return thresholds.every((each) => each !== undefined)
    ? { candidates, thresholds, strataKey }
    : undefined;
}

async function cutGroups(
  context: MethodContext,
  found: CandidateList,
  counts: number[],
  maxRows: number,
): Promise<Drawn | undefined> {
  const { planner, classes, unlabelled } = context;
  const { candidates, withRare, ...quota } = await wholeGroups(context, found, counts);
  const lowered = sum(counts.filter((rows, label) => rows < classes[label].count));
  const taken = unlabelled + sum(counts) - lowered + withRare;
  if (taken >= maxRows)
    throw new EvenkeelError(
      'UNREACHABLE_TARGET',
      `--max-rows ${count(maxRows)} leaves no room beside the ${plural(taken, 'row')} that must stay, such as the groups with a rare row. Raise it, or drop --group.`,
    );
  const wanted = Math.min(
    maxRows - taken,
    Math.max(lowered - withRare, Math.ceil(MIN_DRAWN_SHARE * lowered)),
  );
  const ranges = rangesFor(context, candidates);
  const threshold = await thresholdFor(planner, { candidates, label: 0 }, ranges, {
    ...quota,
    wanted,
  });
  return threshold === undefined ? undefined : { candidates, thresholds: [threshold], withRare };
}

function reportCount(
  context: MethodContext,
  wanted: number,
  { group, strata, maxRows, withRare = 0 }: Units & { maxRows: number; withRare?: number },
): void {
  const kept = sum(context.classes.map((entry) => entry.count));
  const causes = [
    group === undefined ? [] : 'groups stay whole',
    strata ? 'every stratum keeps its floor' : [],
  ].flat();
  const cause = causes.join(' and ') || 'rows that share a --key stay or go together';
  if (kept + context.unlabelled > maxRows)
    throw new EvenkeelError(
      'UNREACHABLE_TARGET',
      `--max-rows ${count(maxRows)} cannot hold, since ${cause}. That takes ${plural(kept + context.unlabelled, 'row')}.`,
    );
  if (group !== undefined)
    context.record({ groups: { wantedRows: wanted, keptRows: kept, rowsBesideRare: withRare } });
  if (Math.abs(kept - wanted) > TOLERANCE * wanted)
    context.planner.warn(
      `The sample has ${plural(kept, 'row')} in place of ${count(wanted)}, since ${cause}.`,
    );
}
