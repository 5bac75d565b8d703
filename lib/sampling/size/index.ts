// --ratio auto: chooses a size from the ladder, and says what it cannot tell.

import { mean, sum } from '../../math/statistics.js';
import { withinBudget } from '../../methods/budget.js';
import type { SizeChoice } from '../../methods/details.js';
import { rareSize } from '../../methods/targets.js';
import type { PartScores, Rung } from '../../metrics/ladder.js';
import { classCounts } from '../../stages/blocks/table.js';
import type { ClassCount } from '../../table/classes.js';
import { count, percent, plural } from '../../wording.js';
import { isTrusted, type PilotSample } from '../fit/judge.js';
import { type Population, unlabelledRows } from '../population.js';
import type { PriorityRule } from '../sampler.js';
import { climbLadder, multiplesUpTo } from './ladder.js';

/** Common rows for each rare one, which has been a sound size where there is no evidence. */
const SOUND_MULTIPLE = 10;
const MIN_RARE_ROWS = 100;
/** With a wider margin, the ladder could miss a loss that matters. */
const MAX_MARGIN = 0.05;
/** A table that keeps more of its rows does not shrink well. */
const MAX_ROWS_KEPT = 0.5;

/** Each class's count in the smallest sample that keeps the `quality`. */
export async function chooseSize(
  population: Population,
  rule: PriorityRule,
  pilotSample: PilotSample,
  quality: number,
  maxRows: number,
): Promise<{ counts: number[]; sizing: SizeChoice }> {
  const { planner, table } = population;
  const classes = classCounts(table);
  const context = { planner, classes, unlabelled: unlabelledRows(table) };
  const sizes = classes.map(({ count }) => count);
  const rare = rareSize(classes);
  const whole = Math.max(...sizes) / rare;
  const countsAt = (multiple: number): number[] =>
    sizes.map((size) => Math.min(size, Math.round(multiple * rare)));
  const sizeOf = (counts: number[]): ReturnType<typeof sizeOfSample> =>
    sizeOfSample(classes, counts);

  const obstacle = obstacleTo(rare, pilotSample);
  if (obstacle || multiplesUpTo(whole).length < 2) {
    const counts = withinBudget(context, countsAt(SOUND_MULTIPLE), maxRows);
    planner.warn(
      obstacle
        ? `${obstacle}, so the size is a guess: up to ${SOUND_MULTIPLE} common rows for each rare one.`
        : 'No class is rare enough for this table to shrink well.',
    );
    const unknown = { quality: null, margin: null, rareRows: 0, ladder: [] };
    return { counts, sizing: { ...sizeOf(counts), wanted: quality, ...unknown } };
  }

  const ceiling = maxRows / rare;
  const {
    rungs,
    ladder,
    multiple: smallest,
    rareRows,
  } = await climbLadder(population, rule, pilotSample, { quality, ceiling });
  const isVague = ladder.marginAt(smallest) > Math.max(MAX_MARGIN, 1 - quality);
  const wanted = countsAt(isVague ? Math.max(smallest, SOUND_MULTIPLE) : smallest);
  const counts = withinBudget(context, wanted, maxRows);
  const multiple = Math.max(...counts) / rare;
  // The ladder says nothing of a budget below its first rung, where rare rows may go too.
  const isMeasured = multiple >= rungs[0].multiple;
  const margin = ladder.marginAt(multiple);
  const sizing = {
    ...sizeOf(counts),
    wanted: quality,
    quality: isMeasured ? ladder.qualityAt(multiple) : null,
    margin: isMeasured ? margin : null,
    rareRows,
    ladder: rungs.map((rung) => ({
      ...sizeOf(countsAt(rung.multiple)),
      quality: ladder.measuredQuality(rung),
      margin: ladder.marginAt(rung.multiple),
      ...meanScores(rung),
    })),
  };

  if (sum(counts) < sum(countsAt(smallest)))
    planner.warn(
      `--max-rows is too low to keep ${percent(quality)} of the average precision. That takes about ${plural(sum(countsAt(smallest)), 'row')}.`,
    );
  else if (smallest > rungs[rungs.length - 1].multiple || sizing.rowsKept > MAX_ROWS_KEPT)
    planner.warn(
      `This table does not shrink well: the model still gains from more rows where the ladder ends, or may do so. It keeps ${percent(sizing.rowsKept)} of the rows. A lower --quality keeps fewer.`,
    );
  if (isVague)
    planner.warn(
      `The ${count(rareRows)} rare rows are too few, or too hard to predict, to tell a loss of less than ${percent(margin)} in average precision.`,
    );
  if (ladder.overfits)
    planner.warn(
      `Boosted trees overfit this table: on the largest sample they predict ${percent(sizing.ladder[rungs.length - 1].predictedOverTrue)} of the true rate, and another share on each size. Train with early stopping.`,
    );
  return { counts, sizing };
}

export function sizeOfSample(
  classes: readonly ClassCount[],
  counts: readonly number[],
): Pick<SizeChoice, 'ratio' | 'rowsKept'> {
  return {
    ratio: Math.min(1, rareSize(classes) / Math.max(...counts)),
    rowsKept: sum(counts) / sum(classes.map(({ count }) => count)),
  };
}

function obstacleTo(rare: number, { rocAuc }: PilotSample): string | undefined {
  if (rare < MIN_RARE_ROWS)
    return `${plural(rare, 'rare row is', 'rare rows are')} too few to tell what a smaller table costs`;
  return isTrusted(rocAuc)
    ? undefined
    : 'A model learns too little from this table to tell what a smaller one costs';
}

function meanScores({ parts }: Rung): PartScores {
  const of = (name: keyof PartScores): number => mean(parts.map((scores) => scores[name]));
  return {
    averagePrecision: of('averagePrecision'),
    logLoss: of('logLoss'),
    predictedOverTrue: of('predictedOverTrue'),
  };
}
