// Tries sample sizes on a bounded part of the table. Priority samples are nested, so one scoring serves them all.

import { sequence } from '../../math/sequences.js';
import { argMax, clamp, sum } from '../../math/statistics.js';
import { rareSize } from '../../methods/targets.js';
import type { Rung } from '../../metrics/ladder.js';
import { Ladder } from '../../metrics/ladder.js';
import { classCounts, classSizes } from '../../stages/blocks/table.js';
import { classWeightTotals } from '../../stages/blocks/weights.js';
import type { PilotSample } from '../fit/judge.js';
import { partOf } from '../fit/part.js';
import type { Population } from '../population.js';
import type { Guide, Pilots, PriorityRule } from '../sampler.js';
import { withCandidates } from '../score/candidates.js';
import type { CandidateList } from '../score/score-rows.js';
import type { RungTrial } from './rung.js';
import { rungTask, TEST_PARTS } from './rung.js';

/** Common rows for each rare one. A further rung is added while the choice lies near the top. */
const FIRST_RUNGS = [2, 4, 8];
const TOP_RUNG = 64;
/** A rung that keeps more of the common rows than this is replaced by all of them. */
const MAX_KEPT = 0.7;
/** What a rung learns from is bounded by the cells of its rare rows. */
const TRAINING = { rareCells: 320_000, minRareRows: 500, maxRareRows: 8000 };
/** Of a part that is split once. */
const TRAINING_SHARE = 0.4;
/** One split is enough where it leaves so many rare rows to train on. */
const MIN_SPLIT_ROWS = 3200;
/** The average precision of a smaller class is mostly chance. */
const MIN_JUDGED_ROWS = 50;

export interface Climb {
  rungs: Rung[];
  ladder: Ladder;
  /** The smallest that holds. It may lie above the top rung. */
  multiple: number;
  rareRows: number;
}

/** The multiples that a sample may have, of which the last is all rows. */
export function multiplesUpTo(whole: number): number[] {
  const multiples: number[] = [];
  for (let multiple = FIRST_RUNGS[0]; multiple <= MAX_KEPT * whole; multiple *= 2)
    multiples.push(multiple);
  return [...multiples, whole];
}

/** There must be at least two multiples. It tries none far above the `ceiling`. */
export async function climbLadder(
  population: Population,
  rule: PriorityRule,
  pilotSample: PilotSample,
  { quality, ceiling }: { quality: number; ceiling: number },
): Promise<Climb> {
  const { planner, table, seed } = population;
  const { features, bins } = (rule.guide as Guide).pilots as Pilots;
  const [classes, key] = [classCounts(table), rule.units?.key];
  const rare = rareSize(classes);
  const whole = Math.max(...classes.map(({ count }) => count)) / rare;
  const cellsPerRow = features.length * (classes.length > 2 ? classes.length : 1);
  const maxTrained = clamp(
    TRAINING.rareCells / cellsPerRow,
    TRAINING.minRareRows,
    TRAINING.maxRareRows,
  );
  // With few rare rows every one is needed for the test, so each fifth is held out in turn.
  const crossValidates = TRAINING_SHARE * rare < Math.min(maxTrained, MIN_SPLIT_ROWS);
  const share = Math.min(
    1,
    maxTrained / (crossValidates ? 1 - 1 / TEST_PARTS : TRAINING_SHARE) / rare,
  );
  const part = { ...population, table: await partOf(population, share) };
  const sizes = classSizes(part.table);
  const capOf = (multiple: number): number =>
    multiple < whole ? Math.round((multiple * Math.max(...sizes)) / whole) : Math.max(...sizes);
  const how = {
    bins,
    features: features.length,
    rareRows: Math.round(share * rare),
    seed,
    judged: [...sizes.keys()].filter(
      (label) => label !== argMax(sizes) && sizes[label] >= MIN_JUDGED_ROWS,
    ),
    trainingShare: crossValidates ? undefined : TRAINING_SHARE,
  };

  const multiples = multiplesUpTo(whole);
  const rungs: Rung[] = [];
  let testThresholds: number[] | undefined;
  let [listed, found]: [number, CandidateList?] = [0];
  for (let next = multiples.slice(0, FIRST_RUNGS.length); ; next = [multiples[rungs.length]]) {
    const top = next[next.length - 1];
    if (!found || top > listed) {
      // Listing for one rung more often saves scoring again.
      listed = multiples[multiples.indexOf(top) + 1] ?? top;
      const wanted = sizes.map((size) => Math.min(size, capOf(listed)));
      found = await withCandidates(
        part,
        { ...rule, forTraining: true, units: key && { key } },
        pilotSample,
        wanted,
        async (tried) =>
          tried.minPriorities.every(
            (least, label) => least === 0 || tried.counts[label] > wanted[label],
          )
            ? tried
            : undefined,
      );
    }
    testThresholds ??= found.minPriorities;
    const shared = { ...how, candidates: found.rows, testThresholds };
    // The largest first, so that the workers end together.
    const trials = next.toReversed().flatMap((multiple): RungTrial[] => {
      const cap = capOf(multiple);
      return crossValidates
        ? sequence(TEST_PARTS).map((tested) => ({ cap, part: tested }))
        : [{ cap }];
    });
    const scores = (await planner.map(rungTask, shared, trials)).flat();
    for (const [at, multiple] of next.entries()) {
      const first = TEST_PARTS * (next.length - 1 - at);
      rungs.push({ multiple, parts: scores.slice(first, first + TEST_PARTS) });
    }
    const ladder = new Ladder(rungs, whole, entropyOf(classWeightTotals(table)));
    const multiple = multiples.find((each) => ladder.holds(each, quality)) as number;
    if (multiple < top || top >= Math.min(whole, TOP_RUNG, 2 * ceiling))
      return { rungs, ladder, multiple, rareRows: how.rareRows };
  }
}

function entropyOf(totals: readonly number[]): number {
  const shares = totals.filter(Boolean).map((total) => total / sum(totals));
  return -sum(shares.map((share) => share * Math.log(share)));
}
