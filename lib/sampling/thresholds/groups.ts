// With --group, a group's rows share one draw, and all stay if any would. So a group's chance is the greatest of its rows'.

import {
  type Chunk,
  type ChunkedArrays,
  chunkedArrays,
  readRange,
} from '../../engine/chunked-arrays.js';
import { defineTask } from '../../engine/task.js';
import { CodeIndex } from '../../math/code-index.js';
import { batchesBy, type Range } from '../../math/ranges.js';
import { counting, sequence } from '../../math/sequences.js';
import { sum } from '../../math/statistics.js';
import { classSizes } from '../../stages/blocks/table.js';
import { pickEntries } from '../../store/arrays.js';
import type { Scratch } from '../../store/scratch.js';
import { UNLABELLED } from '../../table/classes.js';
import type { Population } from '../population.js';
import type { Candidates, MemberChunk, Members } from '../priority.js';
import type { CandidateList } from '../score/score-rows.js';
import { costOf, rangesFor } from './cut.js';

const BYTES_PER_GROUP = 128;
const MAX_ROWS_PER_TASK = 2 ** 19;
const SECONDS_PER_ROW = 3e-8;

type Groups = Record<'unit' | 'priority' | 'importance' | 'threshold', Float64Array> & {
  /** 1 where it has a row of a class that stays whole. */
  rare: Uint8Array;
};

interface Merging {
  candidates: ChunkedArrays<Candidates>;
  ranges: Range[];
  /** By class, the share of its rows that is wanted. Importances are scaled by it, so that one cut serves all classes. */
  shares: number[];
  minPriority: number;
  partitions: number;
}

/** Lists one partition of the groups that have a candidate. */
export const mergeGroupsTask = defineTask(
  'merge-groups',
  'select',
  async (
    { candidates, ranges, shares, minPriority, partitions }: Merging,
    partition: number,
    { scratch, key },
  ): Promise<string> => {
    const index = new CodeIndex();
    const [priorities, importances, floorChances, rare]: number[][] = [[], [], [], []];
    for (const range of ranges) {
      const { unit, label, priority, importance, threshold } = (await readRange(
        scratch,
        candidates,
        range,
      )) as Candidates & Members;
      for (let at = 0; at < label.length; at++) {
        const share = shares[label[at]];
        const scaled = share < 1 ? share * priority[at] : Infinity;
        if (scaled < minPriority || (unit[at] >>> 0) % partitions !== partition) continue;
        const group = index.add(unit[at]);
        const chance =
          scaled < Infinity
            ? 0
            : share < 1
              ? importance[at] / (threshold as Float64Array)[at]
              : Infinity;
        priorities[group] = Math.max(priorities[group] ?? 0, scaled);
        importances[group] = Math.max(importances[group] ?? 0, share * importance[at]);
        floorChances[group] = Math.max(floorChances[group] ?? 0, chance);
        rare[group] ||= Number(share >= 1);
      }
    }
    await scratch.putArrays(key, {
      unit: index.codes,
      priority: Float64Array.from(priorities),
      importance: Float64Array.from(importances),
      threshold: Float64Array.from(
        importances,
        (importance, group) => importance / floorChances[group],
      ),
      rare: Uint8Array.from(rare),
    } satisfies Groups);
    return key;
  },
  ({ candidates }, _, { key }) => ({
    ...costOf({ from: 0, to: candidates.length }),
    reads: candidates.chunks.length,
    result: key,
  }),
);

/** Of the classes that are lowered: the rows in groups with a rare row, in others that a floor keeps, and in the rest. */
export type MemberCounts = Record<'withRare' | 'certain' | 'listed', number>;

interface Listing {
  groupKeys: string[];
  shares: number[];
  /** For the estimate. */
  likelyShare: number;
}

/** Makes a candidate of every row of those groups. All are of class 0, so that they share a cut. */
export const listMembersTask = defineTask(
  'list-members',
  'select',
  async (
    { groupKeys, shares }: Listing,
    blocks: MemberChunk[],
    { scratch, key },
  ): Promise<Chunk & MemberCounts> => {
    const counts = { withRare: 0, certain: 0, listed: 0 };
    const [rows, priority, importance, threshold]: number[][] = [[], [], [], []];
    for (const groupKey of groupKeys) {
      const { index, groups } = await loadGroups(scratch, groupKey);
      for (const { key: blockKey, firstRow } of blocks)
        await scratch.withArrays(blockKey, 0, ({ label, unit }: Members) => {
          for (let row = 0, at = 0; row < label.length; row++) {
            const group = label[row] < UNLABELLED ? index.find(unit[at++]) : -1;
            if (group < 0) continue;
            rows.push(firstRow + row);
            priority.push(groups.priority[group]);
            importance.push(groups.importance[group]);
            threshold.push(groups.threshold[group]);
            if (groups.rare[group]) counts.withRare += Number(shares[label[row]] < 1);
            else counts[groups.priority[group] < Infinity ? 'listed' : 'certain']++;
          }
        });
    }
    const { length } = rows;
    const listed: Candidates = {
      row: Float64Array.from(rows),
      label: new Uint16Array(length),
      priority: Float64Array.from(priority),
      importance: Float64Array.from(importance),
      threshold: Float64Array.from(threshold),
    };
    const inOrder = (): Candidates =>
      pickEntries(
        listed,
        length,
        counting(length).sort((a, b) => rows[a] - rows[b]),
      );
    await scratch.putArrays(key, groupKeys.length > 1 ? inOrder() : listed);
    return { key, length, ...counts };
  },
  ({ likelyShare, groupKeys }, blocks, { key }) => {
    const rows = groupKeys.length * sum(blocks.map(({ length }) => length));
    const length = Math.ceil((likelyShare * rows) / groupKeys.length);
    return {
      seconds: SECONDS_PER_ROW * rows,
      bytes: 10 * rows + 34 * length,
      stored: 34 * length,
      reads: groupKeys.length * (1 + blocks.length),
      result: { key, length, withRare: 0, certain: 0, listed: length },
    };
  },
);

function loadGroups(scratch: Scratch, key: string): Promise<{ index: CodeIndex; groups: Groups }> {
  const load = async (): ReturnType<typeof loadGroups> => {
    const groups = await scratch.getArrays<Groups>(key);
    return { index: CodeIndex.of(groups.unit), groups };
  };
  return scratch.cached(`${key}.index`, load, ({ index }) => (BYTES_PER_GROUP / 2) * index.size);
}

/** Every row of the groups that have a candidate, with its group's priority. `minPriority` is their least. */
export async function wholeGroups(
  population: Population,
  found: CandidateList,
  wanted: readonly number[],
): Promise<MemberCounts & { candidates: ChunkedArrays<Candidates>; minPriority: number }> {
  const { planner, table } = population;
  const sizes = classSizes(table);
  const { taskBytes } = planner.sizing;
  const { rows: candidates, minPriorities, members } = found;
  const shares = wanted.map((rows, label) => rows / sizes[label] || 1);
  const minPriority = Math.max(...minPriorities.map((each, label) => each * shares[label]));
  const partitions = Math.ceil((candidates.length * BYTES_PER_GROUP) / taskBytes);
  const groupKeys = await planner.map(
    mergeGroupsTask,
    { candidates, ranges: rangesFor(population, candidates), shares, minPriority, partitions },
    sequence(partitions),
  );
  const mostRows = Math.min(MAX_ROWS_PER_TASK, taskBytes / BYTES_PER_GROUP);
  const likelyShare = candidates.length / sum(sizes);
  const chunks = await planner.map(
    listMembersTask,
    { groupKeys, shares, likelyShare },
    batchesBy(members, ({ length }) => length, mostRows),
  );
  const [withRare, certain, listed] = (['withRare', 'certain', 'listed'] as const).map((name) =>
    sum(chunks.map((chunk) => chunk[name])),
  );
  return { candidates: chunkedArrays(chunks), minPriority, withRare, certain, listed };
}
