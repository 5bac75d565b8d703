// Tries sample sizes on a bounded part of the table. Priority samples are nested, so one scoring serves several.

import { sequence } from '../../math/sequences.js';
import { clamp, sum } from '../../math/statistics.js';
import { rareSize } from '../../methods/targets.js';
import {
  isShortfall,
  judgeSize,
  type PartScores,
  type SizeStandard,
} from '../../metrics/size-rule.js';
import { classCounts, classSizes } from '../../stages/blocks/table.js';
import type { ClassCount } from '../../table/classes.js';
import { partOf } from '../fit/part.js';
import type { Population } from '../population.js';
import type { Guide, Pilots, PriorityRule } from '../sampler.js';
import { sharesToList, withCandidates } from '../score/candidates.js';
import type { CandidateList } from '../score/score-rows.js';
import { TRIAL_FOLDS, trialTask } from './trial.js';

/** A size is counted in common rows for each rare one. */
const FIRST_MULTIPLE = 4;
/** A size is compared with one that is so many times as large. */
const REFERENCE_FACTOR = 4;
/** A size that keeps more of the common rows than this is replaced by all of them. */
const MAX_KEPT = 0.7;
/** The trials' budget is counted in cells and not in seconds, so that every machine chooses alike. */
const BUDGET = {
  rareCells: 120_000,
  minRareRows: 900,
  maxRareRows: 9000,
  multiple: 64,
  cells: 6e7,
};
/** Where the trials need this share of the rows, they score the whole table, and the sample reuses that. */
const MIN_WHOLE_SHARE = 0.25;
/** The average precision of a smaller class is mostly chance. */
const MIN_JUDGED_ROWS = 50;

export interface Rung {
  multiple: number;
  /** By part of the test rows. Every rung has the same parts. */
  parts: PartScores[];
  /** The scores of a uniform sample of this size, where one was tried. */
  uniform?: PartScores[];
}

export interface Ladder {
  /** From the smallest up. The last is the one that the others are compared with. */
  rungs: Rung[];
  /** The size that is needed. It lies above the rungs where it is all rows, or beyond the budget. */
  multiple: number;
  rareRows: number;
  /** Present where they are the whole table's. */
  candidates?: CandidateList;
}

/** The multiples that a sample may have, of which the last is all rows. */
export function multiplesUpTo(whole: number): number[] {
  const multiples: number[] = [];
  for (let multiple = FIRST_MULTIPLE; multiple <= MAX_KEPT * whole; multiple *= 2)
    multiples.push(multiple);
  return [...multiples, whole];
}

/** The share of the table that trials use. With very many classes or columns, not even the least is affordable. */
export function budgetFor(
  classes: readonly ClassCount[],
  features: number,
): { share: number; mostRare: number; isAffordable: boolean } {
  const rare = rareSize(classes);
  const cellsPerRow = features * (classes.length > 2 ? classes.length : 1);
  const mostRare = clamp(BUDGET.rareCells / cellsPerRow, BUDGET.minRareRows, BUDGET.maxRareRows);
  const share = Math.min(1, mostRare / rare);
  const rows =
    share *
    sum(classes.map(({ count }) => Math.min(count, REFERENCE_FACTOR * FIRST_MULTIPLE * rare)));
  return { share, mostRare, isAffordable: rows * cellsPerRow <= BUDGET.cells };
}

/**
 * Starts from the smallest size, and raises it for as long as it is shown to lose against a larger one. It tries
 * none above the `ceiling`. Without a `heldOutKey` the samples are uniform.
 */
export async function climbLadder(
  population: Population,
  rule: PriorityRule,
  heldOutKey: string | undefined,
  { standard, ceiling }: { standard: SizeStandard; ceiling: number },
): Promise<Ladder> {
  const { planner, table, seed } = population;
  const { features, bins } = (rule.guide as Guide).pilots as Pilots;
  const [classes, key] = [classCounts(table), rule.units?.key];
  const rare = rareSize(classes);
  const whole = Math.max(...classSizes(table)) / rare;
  const { share, mostRare } = budgetFor(classes, features.length);
  const isWhole = share >= MIN_WHOLE_SHARE;
  const part = isWhole ? population : { ...population, table: await partOf(population, share) };
  const sizes = classSizes(part.table);
  const capOf = (multiple: number): number => Math.round((multiple * Math.max(...sizes)) / whole);
  const countsAt = (multiple: number): number[] =>
    sizes.map((size) => Math.min(size, capOf(multiple)));
  const design = {
    bins,
    features: features.length,
    seed,
    share: isWhole ? share : 1,
    judged: [...sizes.keys()].filter(
      (label) => label > 0 && share * classes[label].count >= MIN_JUDGED_ROWS,
    ),
  };
  const rareRows = Math.round(share * rare);
  const multiples = multiplesUpTo(whole);
  const affordable = multiples.filter(
    (each) => each * rareRows <= BUDGET.multiple * Math.ceil(mostRare),
  );

  const rungs = new Map<number, Rung>();
  let [multiple, candidates, testThresholds]: [number, CandidateList?, number[]?] = [multiples[0]];
  for (;;) {
    const top =
      affordable.find((each) => each >= REFERENCE_FACTOR * multiple) ??
      affordable[affordable.length - 1];
    if (multiple >= top || (multiple > ceiling && rungs.size > 0)) break;
    const wanted = countsAt(top);
    const scoring = {
      ...rule,
      units: key && { key },
      uniformShares: sharesToList(sizes, countsAt(multiple)),
    };
    candidates = await withCandidates(part, scoring, heldOutKey, wanted, async (tried) =>
      tried.minPriorities.every(
        (least, label) => least === 0 || tried.counts[label] > wanted[label],
      )
        ? tried
        : undefined,
    );
    testThresholds ??= candidates.minPriorities;
    // The largest come first, so that the workers end together.
    const samples = [
      ...[top, multiple]
        .filter((each) => !rungs.has(each))
        .map((each) => ({ multiple: each, uniform: false })),
      ...(heldOutKey ? [{ multiple, uniform: true }] : []),
    ];
    const scores = await planner.map(
      trialTask,
      { ...design, candidates: candidates.rows, testThresholds },
      samples.flatMap(({ multiple, uniform }) =>
        sequence(TRIAL_FOLDS).map((fold) => ({ cap: capOf(multiple), uniform, fold })),
      ),
    );
    for (const [at, { multiple, uniform }] of samples.entries()) {
      const parts = scores.slice(at * TRIAL_FOLDS, (at + 1) * TRIAL_FOLDS).flat();
      rungs.set(
        multiple,
        uniform ? { ...(rungs.get(multiple) as Rung), uniform: parts } : { multiple, parts },
      );
    }

    const [own, reference] = [multiple, top].map((each) => (rungs.get(each) as Rung).parts);
    const finding = judgeSize(own, reference, standard);
    if (!isShortfall(finding)) break;
    // What a model loses comes from the sample's variance, and so falls about as 1 ÷ size.
    const slope = finding.loss / (1 / multiple - 1 / top);
    multiple = multiples.find(
      (each) => each > multiple && slope * (1 / each - 1 / whole) <= 1 - standard.wanted,
    ) as number;
  }
  return {
    rungs: [...rungs.values()].sort((a, b) => a.multiple - b.multiple),
    multiple,
    rareRows,
    candidates: isWhole ? candidates : undefined,
  };
}
