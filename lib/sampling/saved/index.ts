// A sampler with fixed thresholds. Each row's fate is then its own, so any rows can be sampled in one pass.

import { sum } from '../../math/statistics.js';
import type { SampleRequest, Seed } from '../../methods/context.js';
import type { PilotFindings, SizeChoice } from '../../methods/details.js';
import { unitsOf } from '../../methods/units.js';
import { classSizes, type Table } from '../../stages/blocks/table.js';
import { applySampler } from '../apply/index.js';
import { checkUnitsInSample } from '../check-units.js';
import { fitGuide } from '../fit/index.js';
import type { HeldOutRows } from '../fit/judge.js';
import type { Population } from '../population.js';
import { importanceFunction } from '../priority.js';
import type { Guide, PriorityRule, SavedPilots } from '../sampler.js';
import { likelyThresholds } from '../score/candidates.js';
import { scoreRows } from '../score/score-rows.js';
import { chooseSize } from '../size/index.js';
import { rangesFor } from '../thresholds/cut.js';
import { savedPilots } from './categories.js';
import {
  addHistograms,
  countImportancesTask,
  type Histograms,
  histogramsOf,
  rocAucOf,
} from './drift.js';

export interface SavedSampler {
  classes: string[];
  seed: Seed;
  key?: string[];
  /** Without one, the sample is uniform. */
  guide?: Omit<Guide, 'pilots'> & { pilots?: SavedPilots };
  /** By class, the priority that a row must exceed. */
  thresholds: number[];
  /** What it did on the table that it was learned from. */
  expected: { rowsKept: number; rocAuc: number | null };
}

/** The thresholds come from the held-out rows, which saves a pass. Exact ones would not hold for other draws anyway. */
export async function learnSampler(
  population: Population,
  { quality, key, scores }: Pick<SampleRequest, 'key' | 'scores'> & { quality: number },
): Promise<{ sampler: SavedSampler; sizing: SizeChoice; pilot: PilotFindings }> {
  const { planner, table, seed } = population;
  const request = { size: { quality }, key, scores, guided: true, offsets: true };
  await checkUnitsInSample(population, request);
  const fitted = await fitGuide(population, request, true);
  const rule = { classes: table.classes, seed, units: unitsOf({ key }), offsets: true };
  const { counts, sizing } = await chooseSize(population, rule, fitted, {
    quality,
    maxRows: Infinity,
  });
  const sizes = classSizes(table);
  const [guide, heldOutKey] = sizing.guided ? [fitted.guide, fitted.heldOutKey] : [];
  const { thresholds, rocAuc } = await planner.once('thresholds', async () => {
    const shares = counts.map((rows, label) => rows / sizes[label]);
    const rows = await planner.scratch.getArrays<HeldOutRows>(fitted.heldOutKey);
    const importanceOf = importanceFunction({ guide, offsets: true }, rows.probabilities, rows);
    return {
      thresholds: await likelyThresholds(
        planner.scratch,
        { guide, offsets: true },
        heldOutKey,
        shares,
      ),
      rocAuc: guide ? rocAucOf(histogramsOf(rows.label, (at) => importanceOf(at, 0))) : null,
    };
  });
  const pilots =
    guide?.pilots &&
    fitted.examples &&
    (await savedPilots(population, guide.pilots, fitted.examples));
  const sampler = {
    classes: table.classes,
    seed,
    key,
    guide: guide && { ...guide, pilots },
    thresholds,
    expected: { rowsKept: sum(counts) / sum(sizes), rocAuc },
  };
  return { sampler, sizing, pilot: fitted.findings };
}

/** The rule for one partition. Without a key its name goes into the draw, or every day would keep the same positions. */
export function ruleFor(
  { classes, seed, key, guide }: SavedSampler,
  partition: string,
  savedKey: string,
): PriorityRule {
  const pilots = guide?.pilots && { ...guide.pilots, bins: [], models: [], savedKey };
  return {
    classes,
    seed: key ? seed : [...seed, partition],
    guide: guide && { ...guide, pilots },
    units: unitsOf({ key }),
    offsets: true,
  };
}

export async function sampleByRule(
  population: Population,
  rule: PriorityRule,
  thresholds: number[],
): Promise<{ table: Table; histograms: Histograms }> {
  const likelyShares = thresholds.map((threshold) => Math.min(1, 1 / threshold));
  const listed = await scoreRows(population, { ...rule, minPriorities: thresholds, likelyShares });
  const cut = { candidates: listed.rows, thresholds };
  // As branches, their stages share a round.
  const [table, histograms] = await population.planner.each<boolean, Table | Histograms>(
    [true, false],
    async (keeps, planner) =>
      keeps
        ? applySampler({ ...population, planner }, cut, listed, likelyShares)
        : addHistograms(
            await planner.map(
              countImportancesTask,
              cut,
              rule.guide ? rangesFor(population, listed.rows) : [],
            ),
          ),
  );
  return { table: table as Table, histograms: histograms as Histograms };
}
