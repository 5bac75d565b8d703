import { type ChunkedArrays, chunkedArrays, readRanks } from '../../../engine/chunked-arrays.js';
import type { Planner } from '../../../engine/planner.js';
import { splitRange } from '../../../math/ranges.js';
import { sequence } from '../../../math/sequences.js';
import { clamp } from '../../../math/statistics.js';
import { emptyLists, insert, withoutSelf } from '../../../neighbors/neighbor-lists.js';
import type { Span } from '../../../store/store.js';
import type { MethodContext, NeighborRanks, Search } from '../../context.js';
import { computeRanksOnce, loadRanks, partitioner } from '../../rank-sets.js';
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

/** Approximate neighbours within a class, and their measured recall. Undefined if that stays below `recall`. */
export async function searchApproximately(
  context: MethodContext,
  { references: points, k }: Search,
  recall: number,
): Promise<{ lists: ChunkedArrays<NeighborRanks>; recall: number } | undefined> {
  const { planner, categorical } = context;
  const { scratch, sizing } = planner;
  const width = categorical.length;
  const rowsEach = clamp(PARTITION_CELLS / width, PARTITION_ROWS.least, PARTITION_ROWS.most);
  const depth = Math.max(2, Math.ceil(Math.log2(points.length / rowsEach)));
  const probeStep = Math.max(4, (SAMPLE_ROWS_PER_PARTITION * 2 ** depth) / PROBES);
  const sampled = await computeRanksOnce(planner, 'sample', PROBES * probeStep, async () =>
    (await partitioner(scratch, { length: points.length }, 1, [...context.seed, 'top-tree']))(
      0,
      PROBES * probeStep,
    ),
  );
  const sample = await subsetOf(planner, points, sampled, width);
  const ranges = splitRange(
    points.length,
    Math.min(
      Math.ceil(points.length / (4 * sizing.parallelism)),
      sizing.taskBytes / (32 * (width + 4 * k)),
    ),
  );
  const common = {
    points,
    sample,
    probeStep,
    categorical,
    k,
    depth,
    rangeEnds: ranges.map(({ to }) => to - 1),
  };

  const routed = await planner.map(routeTask, { ...common, targetRecall: 1 }, ranges);
  const partitions = sequence(2 ** depth)
    .map((partition) => ({ partition, rows: spansFor(routed, partition) }))
    .filter(({ rows }) => rows.length > 0);
  for (const share of SHARES_OF_MISSES) {
    const search: ApproximateSearch = { ...common, targetRecall: 1 - share * (1 - recall) };
    const homes = await planner.map(searchTask, search, partitions);
    const spills = homes.map((home) => home.spills);
    const visits = await planner.map(
      spillTask,
      search,
      partitions.map(({ partition, rows }, at) => ({
        rows,
        reach: homes[at].reach,
        spilledRows: batched(spansFor(spills, partition), 8 * width * rowsEach),
      })),
    );
    const scattered = [
      ...homes.map((home) => home.lists),
      ...visits.flatMap((visit) => visit.lists),
    ];
    const lists = chunkedArrays<NeighborRanks>(
      await planner.map(
        mergeTask,
        search,
        ranges.map((range, at) => ({ ...range, spans: spansFor(scattered, at) })),
      ),
    );
    const measured = await planner.once(
      'recall',
      async () => {
        const probes = (await loadRanks(scratch, sampled)).filter((_, at) => at % probeStep === 0);
        return recallOf(
          planner,
          lists,
          probes,
          visits.map((visit) => visit.probes),
          k,
        );
      },
      () => recall,
    );
    if (measured >= recall) return { lists, recall: measured };
  }
  return undefined;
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
