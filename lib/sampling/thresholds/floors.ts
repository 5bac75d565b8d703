// With --strata, in each stratum a class's units of highest priority stay whatever the cut. The next one's
// priority is then a threshold for that stratum alone, so sums stay unbiased (Ting, 2022).

import {
  type Chunk,
  type ChunkedArrays,
  chunkedArrays,
  readRange,
} from '../../engine/chunked-arrays.js';
import { defineTask } from '../../engine/task.js';
import { CodeIndex } from '../../math/code-index.js';
import type { Range } from '../../math/ranges.js';
import { counting } from '../../math/sequences.js';
import { clamp, sum } from '../../math/statistics.js';
import { DEFAULT_FLOOR, greatestFloor, type Units } from '../../methods/units.js';
import { pickEntries } from '../../store/arrays.js';
import type { Population } from '../population.js';
import type { Candidates } from '../priority.js';
import type { CandidateList } from '../score/score-rows.js';
import { StrataTops, type StratifiedRows } from '../score/strata.js';
import { costOf, rangesFor } from './cut.js';

/** The share of a class's count that the default floors may take. */
const FLOORS_SHARE = 0.5;

/** The strata's codes, and for each class in each of them in turn its rows and its floor's threshold. */
export type Strata = { code: Float64Array; rows: Float64Array; threshold: Float64Array };

interface Shared {
  candidates: ChunkedArrays<Candidates>;
  /** By class, the least priority of a candidate that no floor needs. */
  minPriorities: number[];
}

export const rankStrataTask = defineTask(
  'rank-strata',
  'select',
  async (
    { candidates, minPriorities, floor }: Shared & { floor: number },
    range: Range,
    { scratch, key },
  ): Promise<string> => {
    const tops = new StrataTops(minPriorities.length, floor);
    tops.addAll((await readRange(scratch, candidates, range)) as StratifiedRows);
    await scratch.putArrays(key, tops.rows);
    return key;
  },
  (_, range, { key }) => ({ ...costOf(range), result: key }),
);

type StratifiedChunk = Chunk & Record<'certain' | 'counts', number[]>;

/** Gives the candidates their strata's thresholds and numbers, and those within a floor an infinite priority. */
export const applyFloorsTask = defineTask(
  'apply-minPriorities',
  'select',
  async (
    { candidates, minPriorities, strataKey }: Shared & { strataKey: string },
    range: Range,
    { scratch, key },
  ): Promise<StratifiedChunk> => {
    const { tally: _, ...all } = await readRange(scratch, candidates, range);
    const strata = await scratch.broadcastArrays<Strata>(strataKey);
    const index = CodeIndex.of(strata.code);
    const { label, importance } = all;
    const stratum = (all.stratum as Float64Array).map((code) => index.find(code));
    const thresholdOf = (at: number, of: number): number =>
      strata.threshold[stratum[at] * minPriorities.length + of];
    const width = importance.length / label.length;
    const threshold = importance.map((_, cell) =>
      width > 1
        ? thresholdOf(Math.floor(cell / width), cell % width)
        : thresholdOf(cell, label[cell]),
    );
    const priority = all.priority.map((each, at) =>
      each > thresholdOf(at, label[at]) ? Infinity : each,
    );
    const places = counting(label.length).filter((at) => priority[at] >= minPriorities[label[at]]);
    const [certain, counts] = [minPriorities.map(() => 0), minPriorities.map(() => 0)];
    for (const at of places) (priority[at] === Infinity ? certain : counts)[label[at]]++;
    await scratch.putArrays(
      key,
      pickEntries({ ...all, stratum, threshold, priority }, label.length, places),
    );
    return { key, length: places.length, certain, counts };
  },
  ({ minPriorities }, range, { key }) => {
    const none = minPriorities.map(() => 0);
    const result = { key, length: range.to - range.from, certain: none, counts: none };
    return { ...costOf(range), result };
  },
);

/** The candidates under their strata's floors. `certain` counts by class the rows within a floor, and `counts` the others. */
export async function withFloors(
  population: Population,
  found: CandidateList,
  wanted: readonly number[],
  units: Units,
): Promise<CandidateList & { certain: number[]; strataKey: string }> {
  const { planner } = population;
  const { rows: candidates, minPriorities } = found;
  const [ranges, floor] = [rangesFor(population, candidates), greatestFloor(units)];
  const keys = await planner.map(rankStrataTask, { candidates, minPriorities, floor }, ranges);
  const store = async (key: string): Promise<string> => {
    const tops = new StrataTops(wanted.length, floor);
    for (const each of keys) tops.addAll(await planner.scratch.getArrays(each));
    const byClass = wanted.map(
      (rows) =>
        units.strataFloor ??
        clamp(Math.floor((FLOORS_SHARE * rows) / tops.strata.size), DEFAULT_FLOOR.least, floor),
    );
    await planner.scratch.putArrays(key, {
      code: tops.strata.codes,
      rows: Float64Array.from(tops.tallies),
      threshold: Float64Array.from(tops.tallies, (_, cell) =>
        tops.thresholdOf(cell, byClass[cell % wanted.length]),
      ),
    } satisfies Strata);
    return key;
  };
  const strataKey = await planner.once('strata', store, String);
  const chunks = await planner.map(
    applyFloorsTask,
    { candidates, minPriorities, strataKey },
    ranges,
  );
  const [certain, counts] = (['certain', 'counts'] as const).map((name) =>
    wanted.map((_, label) => sum(chunks.map((chunk) => chunk[name][label]))),
  );
  return { ...found, rows: chunkedArrays(chunks), certain, counts, strataKey };
}
