import { type Chunk, type ChunkedArrays, readRange } from '../../../engine/chunked-arrays.js';
import { defineTask } from '../../../engine/task.js';
import type { Range } from '../../../math/ranges.js';
import { counting, lowerBound, sequence } from '../../../math/sequences.js';
import { calibrateReach } from '../../../neighbors/calibrate.js';
import { NeighborIndex } from '../../../neighbors/exact.js';
import {
  emptyLists,
  insert,
  type NeighborLists,
  withoutSelf,
} from '../../../neighbors/neighbor-lists.js';
import { TopTree } from '../../../neighbors/top-tree.js';
import type { Scratch } from '../../../store/scratch.js';
import { type Span, spanBytes } from '../../../store/store.js';
import type { Points } from '../../../table/points.js';
import { copyRow, fieldsOf, gather, type Scattered, scatter } from './exchange.js';

/** One class's search. Its partitions follow from the data alone, since they bear on the result. */
export interface ApproximateSearch {
  points: ChunkedArrays<Points>;
  /** The top tree's sample. Its every `probeStep`th row is also searched exactly, to measure recall. */
  sample: ChunkedArrays<Points>;
  probeStep: number;
  categorical: readonly boolean[];
  k: number;
  depth: number;
  /** The recall that each partition calibrates itself to. */
  targetRecall: number;
  /** The last rank of each range in which the lists are merged. */
  rangeEnds: number[];
}

/** For a dry run: all the stages together, for each cell of the class. */
const SECONDS_PER_CELL = 1e-6;
const NOTHING_SCATTERED: Scattered = { location: '', offsets: [] };

/** A stage's share of the search's cost, for some bytes of rows that it reads and writes. */
function costOf(share: number, bytes: number): { seconds: number; bytes: number } {
  return { seconds: (share * SECONDS_PER_CELL * bytes) / 8, bytes: 2 * bytes };
}

function topTreeOf(
  scratch: Scratch,
  { sample, categorical, depth }: ApproximateSearch,
): Promise<TopTree> {
  const build = async (): Promise<TopTree> =>
    new TopTree((await readRange(scratch, sample)).values, categorical, depth);
  return scratch.cached(`${sample.chunks[0].key}/top-tree`, build, () => 2 ** 20);
}

/** Sends each row, as its rank and its values, to its partition. */
export const routeTask = defineTask(
  'route',
  'neighbors',
  async (search: ApproximateSearch, range: Range, { scratch, key }): Promise<Scattered> => {
    const width = search.categorical.length;
    const [tree, { values }] = await Promise.all([
      topTreeOf(scratch, search),
      readRange(scratch, search.points, range),
    ]);
    const homes = counting(range.to - range.from);
    const projected = tree.project(values, homes);
    for (let row = 0; row < homes.length; row++)
      homes[row] = tree.homeOf(projected, row, range.from + row);
    return scatter(
      scratch,
      key,
      homes,
      { count: tree.partitions, width: 1 + width },
      (row, records, at) => {
        records[at] = range.from + row;
        copyRow(values, row, width, records, at + 1);
      },
    );
  },
  ({ categorical, depth }, { from, to }, { key }) => {
    const bytes = 8 * (1 + categorical.length) * (to - from);
    const offsets = sequence(2 ** depth + 1).map((partition) => (bytes * partition) / 2 ** depth);
    return { ...costOf(0.1, bytes), result: { location: key, offsets } };
  },
);

interface Partition {
  ranks: Float64Array;
  values: Float64Array;
  index: NeighborIndex;
}

function loadPartition(
  scratch: Scratch,
  { categorical, k }: ApproximateSearch,
  rows: Span[],
): Promise<Partition> {
  const width = 1 + categorical.length;
  const load = async (): Promise<Partition> => {
    const records = await gather(scratch, rows);
    const values = fieldsOf(records, width, 1, width);
    return {
      ranks: fieldsOf(records, width, 0, 1),
      values,
      index: new NeighborIndex(values, categorical, k + 1),
    };
  };
  return scratch.cached(`${rows[0].location}@${rows[0].start}`, load, ({ index }) => index.bytes);
}

/** Sends lists, each as its query's rank, k + 1 ranks and as many distances, to be merged. */
function scatterLists(
  scratch: Scratch,
  key: string,
  { rangeEnds }: ApproximateSearch,
  queries: Float64Array,
  lists: NeighborLists,
  ranks: Float64Array,
): Promise<Scattered> {
  const { k } = lists;
  return scatter(
    scratch,
    key,
    queries.map((rank) => lowerBound(rangeEnds, rank)),
    { count: rangeEnds.length, width: 1 + 2 * k },
    (query, records, at) => {
      records[at] = queries[query];
      for (let place = 0; place < k; place++) {
        const position = lists.ranks[query * k + place];
        records[at + 1 + place] = position < Infinity ? ranks[position] : Infinity;
      }
      copyRow(lists.distances, query, k, records, at + 1 + k);
    },
  );
}

/** Searches a partition's rows among themselves, and spills those near its edge to the partitions beyond. */
export const searchTask = defineTask(
  'search',
  'neighbors',
  async (
    search: ApproximateSearch,
    { partition, rows }: { partition: number; rows: Span[] },
    { scratch, key },
  ): Promise<{ reach: number; lists: Scattered; spills: Scattered }> => {
    const { categorical, k, targetRecall } = search;
    const width = categorical.length;
    const [tree, { ranks, values, index }] = await Promise.all([
      topTreeOf(scratch, search),
      loadPartition(scratch, search, rows),
    ]);
    const reach = calibrateReach(index, values, width, k, targetRecall);
    const lists = emptyLists(ranks.length, k + 1);
    index.improve(lists, values, reach);

    const projected = tree.project(values, counting(ranks.length));
    const [spilled, targets]: number[][] = [[], []];
    const worstOf = (row: number): number => lists.distances[row * (k + 1) + k];
    for (let row = 0; row < ranks.length; row++) {
      tree.eachWithin(
        projected,
        values,
        row,
        worstOf(row),
        reach,
        (other) => other !== partition && spilled.push(row) && targets.push(other),
      );
    }
    const spills = await scatter(
      scratch,
      `${key}.spills`,
      targets,
      { count: tree.partitions, width: 2 + width },
      (entry, records, at) => {
        records[at] = ranks[spilled[entry]];
        records[at + 1] = worstOf(spilled[entry]);
        copyRow(values, spilled[entry], width, records, at + 2);
      },
    );
    return { reach, spills, lists: await scatterLists(scratch, key, search, ranks, lists, ranks) };
  },
  (_, { rows }) => ({
    ...costOf(0.6, spanBytes(rows)),
    result: { reach: 1, lists: NOTHING_SCATTERED, spills: NOTHING_SCATTERED },
  }),
);

/** Searches a partition for the rows spilled to it, and exactly for the probes. */
export const spillTask = defineTask(
  'spill',
  'neighbors',
  async (
    search: ApproximateSearch,
    item: { rows: Span[]; spilledRows: Span[][]; reach: number },
    { scratch, key },
  ): Promise<{ lists: Scattered[]; probes: string }> => {
    const { categorical, k, probeStep } = search;
    const width = 2 + categorical.length;
    const { ranks, index } = await loadPartition(scratch, search, item.rows);
    const scattered: Scattered[] = [];
    for (const [at, spans] of item.spilledRows.entries()) {
      const spilledRows = await gather(scratch, spans);
      const lists = emptyLists(spilledRows.length / width, k + 1);
      // A spilled row needs only neighbours nearer than the k-th that its own partition gave.
      for (let place = 0; place < lists.distances.length; place++)
        lists.distances[place] = spilledRows[Math.floor(place / (k + 1)) * width + 1];
      index.improve(lists, fieldsOf(spilledRows, width, 2, width), item.reach);
      scattered.push(
        await scatterLists(
          scratch,
          `${key}-${at}`,
          search,
          fieldsOf(spilledRows, width, 0, 1),
          lists,
          ranks,
        ),
      );
    }

    const { values } = await readRange(scratch, search.sample);
    const probes = fieldsOf(values, probeStep * categorical.length, 0, categorical.length);
    const exact = emptyLists(probes.length / categorical.length, k + 1);
    index.improve(exact, probes);
    await scratch.putArrays(`${key}.probes`, {
      ranks: exact.ranks.map((position) => ranks[position] ?? Infinity),
      distances: exact.distances,
    });
    return { lists: scattered, probes: `${key}.probes` };
  },
  (_, { rows }, { key }) => ({
    ...costOf(0.3, spanBytes(rows)),
    result: { lists: [], probes: key },
  }),
);

export const mergeTask = defineTask(
  'merge',
  'neighbors',
  async (
    { k }: ApproximateSearch,
    { from, to, spans }: Range & { spans: Span[] },
    { scratch, key },
  ): Promise<Chunk> => {
    const records = await gather(scratch, spans);
    const lists = emptyLists(to - from, k + 1);
    for (let at = 0; at < records.length; at += 3 + 2 * k) {
      for (let place = 0; place <= k; place++)
        insert(lists, records[at] - from, records[at + 1 + place], records[at + 2 + k + place]);
    }
    const { ranks, distances } = withoutSelf(lists, (query) => from + query);
    await scratch.putArrays(key, { rank: ranks, distance: distances });
    return { key, length: to - from };
  },
  ({ k }, { from, to }, { key }) => ({
    seconds: 0,
    bytes: 32 * k * (to - from),
    result: { key, length: to - from },
  }),
);
