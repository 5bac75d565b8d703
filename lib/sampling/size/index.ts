// Chooses a size from the ladder, and says what it cannot tell.

import { mean, sum } from '../../math/statistics.js';
import { message } from '../../messages.js';
import { withinBudget } from '../../methods/budget.js';
import type { SizeChoice } from '../../methods/details.js';
import { rareSize } from '../../methods/targets.js';
import { isShortfall, judgeSize, type PartScores } from '../../metrics/size-rule.js';
import { classCounts } from '../../stages/blocks/table.js';
import { classWeightTotals } from '../../stages/blocks/weights.js';
import type { ClassCount } from '../../table/classes.js';
import { count, percent, plural } from '../../wording.js';
import { type FittedGuide, isTrusted } from '../fit/judge.js';
import { type Population, unlabelledRows } from '../population.js';
import type { Pilots, PriorityRule } from '../sampler.js';
import type { CandidateList } from '../score/score-rows.js';
import { budgetFor, climbLadder, multiplesUpTo, type Rung } from './ladder.js';
import { TEST_PARTS } from './trial.js';

/** Where there can be no trial, the sample has so many common rows for each rare one. */
const SAFE_MULTIPLE = 10;
const MIN_RARE_ROWS = 100;
/** A guide is not worth its pass over the table below the least gain, and is worth it above the sure one. In between, the trials decide. */
const INFORMATION_GAIN = { least: 1.15, sure: 1.3 };
/** With a wider margin, the ladder could miss a loss that matters. */
const MAX_MARGIN = 0.05;
/** A table that keeps more of its rows does not shrink well. */
const MAX_ROWS_KEPT = 0.5;

type Estimate = NonNullable<SizeChoice['uniform']>;

export interface ChosenSize {
  /** By class. */
  counts: number[];
  sizing: SizeChoice;
  /** The whole table's candidates, where the ladder has listed them. */
  candidates?: CandidateList;
}

/** Finds the smallest sample that keeps the `quality`, and whether it is worth guiding. */
export async function chooseSize(
  population: Population,
  rule: PriorityRule,
  { guide, heldOutKey, findings }: FittedGuide,
  { quality, maxRows }: { quality: number; maxRows: number },
): Promise<ChosenSize> {
  const { planner, table } = population;
  const classes = classCounts(table);
  const sizes = classes.map(({ count }) => count);
  const rare = rareSize(classes);
  const whole = Math.max(...sizes) / rare;
  const countsAt = (multiple: number): number[] =>
    sizes.map((size) => Math.min(size, Math.round(multiple * rare)));
  const fitted = (multiple: number): number[] =>
    withinBudget(
      { planner, classes, unlabelled: unlabelledRows(table) },
      countsAt(multiple),
      maxRows,
    );
  // The user's scores cost nothing, and rows that have weights should be drawn by them.
  const gain = (guide.scores ? null : findings.informationGain) ?? Infinity;
  const mayGuide = gain >= INFORMATION_GAIN.least;
  const unmeasured = {
    wanted: quality,
    guided: mayGuide,
    quality: null,
    margin: null,
    uniform: null,
  };

  const obstacle = obstacleTo(classes, guide.pilots as Pilots, findings.rocAuc);
  if (obstacle || multiplesUpTo(whole).length < 2) {
    const counts = fitted(SAFE_MULTIPLE);
    planner.warn(
      obstacle
        ? message`SIZE_GUESSED: ${obstacle}, so the size is a guess: up to ${SAFE_MULTIPLE} common rows for each rare one.`
        : message`NO_RARE_CLASS: No class is rare enough for this table to shrink well.`,
    );
    return {
      counts,
      sizing: { ...sizeOfSample(classes, counts), ...unmeasured, rareRows: 0, ladder: [] },
    };
  }

  // Uniform trials need the pilots' bins alone.
  const binsOnly = { ...guide, pilots: { ...(guide.pilots as Pilots), models: [] } };
  const standard = { wanted: quality, totals: classWeightTotals(table), folds: TEST_PARTS };
  const ladder = await climbLadder(
    population,
    { ...rule, guide: mayGuide ? guide : binsOnly },
    mayGuide ? heldOutKey : undefined,
    { standard, ceiling: maxRows / rare },
  );
  const { rungs, multiple: needed, rareRows, candidates } = ladder;
  const top = rungs[rungs.length - 1];
  const estimate = (parts: PartScores[]): Estimate => {
    const found = judgeSize(parts, top.parts, standard);
    return { quality: found.quality, margin: Math.min(1, found.margin) };
  };
  const counts = fitted(needed);
  const isCapped = sum(counts) < sum(countsAt(needed));
  // Under a budget the rung below speaks for the sample. Nothing is known of the top one, which is the reference.
  const rung = rungs.findLast(({ multiple }) => sum(countsAt(multiple)) <= sum(counts));
  const uniform = mayGuide ? rung?.uniform : rung?.parts;
  const isUniformAsGood = [rung, top].every(
    (other) => other && uniform && !isShortfall(judgeSize(uniform, other.parts, standard)),
  );
  // Where the ladder has scored the whole table, the guide is paid for already.
  const guided =
    mayGuide && (gain >= INFORMATION_GAIN.sure || candidates !== undefined || !isUniformAsGood);
  const own = guided ? rung?.parts : uniform;
  const measured = own &&
    rung !== top && { ...estimate(own), uniform: uniform ? estimate(uniform) : null };
  const allRows = { quality: 1, margin: 0 };
  const sizing: SizeChoice = {
    ...sizeOfSample(classes, counts),
    ...unmeasured,
    guided,
    ...(sum(counts) === sum(sizes) ? { ...allRows, uniform: allRows } : measured),
    rareRows,
    ladder: rungs.map((each) => ({
      ...sizeOfSample(classes, countsAt(each.multiple)),
      ...estimate(each.parts),
      ...meanScores(each),
    })),
  };

  if (isCapped)
    planner.warn(
      message`MAX_ROWS_COSTS_QUALITY: {maxRows} is too low to keep ${percent(quality)} of the average precision. That takes about ${plural(sum(countsAt(needed)), 'row')}, or more.`,
    );
  else if (
    needed >= top.multiple ||
    (needed > rungs[0].multiple && sizing.rowsKept > MAX_ROWS_KEPT)
  )
    planner.warn(
      message`SHRINKS_POORLY: This table does not shrink well: the model still gains from more rows where the ladder ends. It keeps ${percent(sizing.rowsKept)} of the rows. A lower {quality} keeps fewer.`,
    );
  if (sizing.margin !== null && sizing.margin > Math.max(MAX_MARGIN, 1 - quality))
    planner.warn(
      message`LOSS_NOT_MEASURABLE: The ${count(rareRows)} rare rows are too few, or too hard to predict, to tell a loss of less than ${percent(sizing.margin)} in average precision.`,
    );
  return { counts, sizing, candidates };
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

function obstacleTo(
  classes: readonly ClassCount[],
  { features }: Pilots,
  rocAuc: number | null,
): string | undefined {
  const rare = rareSize(classes);
  if (!budgetFor(classes, features.length).isAffordable)
    return 'The table has too many classes or columns to try sizes on';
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
