import { type ChunkedArrays, chunkedArrays, readRanks } from '../../../engine/chunked-arrays.js';
import type { Planner } from '../../../engine/planner.js';
import { type Range, splitRange } from '../../../math/ranges.js';
import { sequence } from '../../../math/sequences.js';
import { clamp } from '../../../math/statistics.js';
import { emptyLists, insert, withoutSelf } from '../../../neighbors/neighbor-lists.js';
import type { NeighborRanks } from '../../../neighbors/search.js';
import type { Span } from '../../../store/store.js';
import type { Points } from '../../../table/points.js';
import type { MethodContext, RankSet, Search } from '../../context.js';
import { asRankList, computeRanksOnce, loadRanks, sampleRanks } from '../../rank-sets.js';
import { subsetOf } from '../../subset.js';
import { spansFor } from './exchange.js';
import { type ApproximateSearch, mergeTask, routeTask, searchTask, spillTask } from './tasks.js';

/** A partition holds up to this many cells, whatever --task-memory says: about 100 MB once indexed. */
const PARTITION_CELLS = 4e6;
const PARTITION_ROWS = { least: 8192, most: 160_000 };
const PROBES = 1024;
const SAMPLE_ROWS_PER_PARTITION = 64;
/** Each attempt lets a partition miss this share of what the recall allows. The rest is margin. */
const SHARES_OF_MISSES = [0.8, 0.4];

/**
 * Approximate neighbours within a class, and their measured recall. Undefined if that stays below `recall`.
 *
 * Approx-SMOTE copies rows across a border by one fixed buffer, which fits neither dense nor sparse
 * regions. Here each query crosses by its own k-th distance. The paper's `maxDistance` is left out,
 * since a limit would leave rows without neighbours.
 */
export async function searchApproximately(
  context: MethodContext,
  { references: points, k }: Search,
  recall: number,
): Promise<{ lists: ChunkedArrays<NeighborRanks>; recall: number } | undefined> {
  const { planner } = context;
  const { common, ranges, sampled } = await prepareSearch(context, points, k);
  const routed = await planner.map(routeTask, { ...common, targetRecall: 1 }, ranges);
  const partitions = sequence(2 ** common.depth)
    .map((partition) => ({ partition, rows: spansFor(routed, partition) }))
    .filter(({ rows }) => rows.length > 0);
  for (const share of SHARES_OF_MISSES) {
    const search = { ...common, targetRecall: 1 - share * (1 - recall) };
    const { lists, partials } = await searchPartitions(planner, search, partitions, ranges);
    const measure = async (): Promise<number> => {
      const ranks = await loadRanks(planner.scratch, sampled);
      return recallOf(
        planner,
        lists,
        ranks.filter((_, at) => at % common.probeStep === 0),
        partials,
        k,
      );
    };
    const measured = await planner.once('recall', measure, () => recall);
    if (measured >= recall) return { lists, recall: measured };
  }
  return undefined;
}

function partitionRows(width: number): number {
  return clamp(PARTITION_CELLS / width, PARTITION_ROWS.least, PARTITION_ROWS.most);
}

/** Samples the rows that the top tree is built from, and cuts the class into ranges for tasks. */
async function prepareSearch(
  { planner, categorical, seed }: MethodContext,
  points: ChunkedArrays<Points>,
  k: number,
): Promise<{ common: Omit<ApproximateSearch, 'targetRecall'>; ranges: Range[]; sampled: RankSet }> {
  const { scratch, sizing } = planner;
  const width = categorical.length;
  const depth = Math.max(2, Math.ceil(Math.log2(points.length / partitionRows(width))));
  const probeStep = Math.max(4, (SAMPLE_ROWS_PER_PARTITION * 2 ** depth) / PROBES);
  const sampleRows = PROBES * probeStep;
  const sampled = await computeRanksOnce(planner, 'sample', sampleRows, () =>
    sampleRanks(scratch, { length: points.length }, sampleRows, [...seed, 'top-tree']),
  );
  const sample = await subsetOf(planner, points, asRankList(sampled), width);
  const ranges = splitRange(
    points.length,
    Math.min(
      Math.ceil(points.length / (4 * sizing.parallelism)),
      sizing.taskBytes / (32 * (width + 4 * k)),
    ),
  );
  const rangeEnds = ranges.map(({ to }) => to - 1);
  return {
    common: { points, sample, probeStep, categorical, k, depth, rangeEnds },
    ranges,
    sampled,
  };
}

/** Searches within each partition, then across their edges, and merges the lists. `partials` are the probes' exact lists. */
async function searchPartitions(
  planner: Planner,
  search: ApproximateSearch,
  partitions: { partition: number; rows: Span[] }[],
  ranges: Range[],
): Promise<{ lists: ChunkedArrays<NeighborRanks>; partials: string[] }> {
  const width = search.categorical.length;
  const within = await planner.map(searchTask, search, partitions);
  const spills = within.map((result) => result.spills);
  const across = await planner.map(
    spillTask,
    search,
    partitions.map(({ partition, rows }, at) => ({
      rows,
      reach: within[at].reach,
      spilledRows: batched(spansFor(spills, partition), 8 * width * partitionRows(width)),
    })),
  );
  const scattered = [...within.map(({ lists }) => lists), ...across.flatMap(({ lists }) => lists)];
  const merged = await planner.map(
    mergeTask,
    search,
    ranges.map((range, at) => ({ ...range, spans: spansFor(scattered, at) })),
  );
  return { lists: chunkedArrays(merged), partials: across.map(({ probes }) => probes) };
}

/** Consecutive spans, in batches of about `bytes`. */
function batched(spans: readonly Span[], bytes: number): Span[][] {
  const batches: Span[][] = [];
  let held = Infinity;
  for (const span of spans) {
    if (held >= bytes) {
      batches.push([]);
      held = 0;
    }
    batches[batches.length - 1].push(span);
    held += span.end - span.start;
  }
  return batches;
}

/** The share of the probes' neighbours that are no farther than their true k-th. A tie is as good as the row itself. */
async function recallOf(
  { scratch }: Planner,
  lists: ChunkedArrays<NeighborRanks>,
  probes: Float64Array,
  partials: string[],
  k: number,
): Promise<number> {
  const merged = emptyLists(probes.length, k + 1);
  for (const key of partials) {
    const { ranks, distances } = await scratch.getArrays<{
      ranks: Float64Array;
      distances: Float64Array;
    }>(key);
    for (let at = 0; at < ranks.length; at++)
      insert(merged, Math.floor(at / (k + 1)), ranks[at], distances[at]);
  }
  const exact = withoutSelf(merged, (probe) => probes[probe]).distances;
  const { distance } = await readRanks(scratch, lists, probes, ['distance']);
  return (
    distance.filter((found, at) => found <= exact[at - (at % k) + k - 1]).length / distance.length
  );
}
