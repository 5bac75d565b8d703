import { pMapIterable } from 'p-map';
import { type ChunkedArrays, chunksHolding, readRange } from '../engine/chunked-arrays.js';
import type { Planner } from '../engine/planner.js';
import { defineTask, type Sizing } from '../engine/task.js';
import type { Codec } from '../formats/codec.js';
import { codecFor } from '../formats/registry.js';
import type { Source } from '../formats/source.js';
import { pickRows } from '../math/matrix.js';
import { KeyedRandom, Permutation } from '../math/random.js';
import { nthRange, type Range, splitRange } from '../math/ranges.js';
import { counting, sequence, shifted } from '../math/sequences.js';
import { clamp, sum } from '../math/statistics.js';
import type { Seed, Synthesis } from '../methods/context.js';
import type { Scratch } from '../store/scratch.js';
import { type Span, spanOf } from '../store/store.js';
import type { Points } from '../table/points.js';
import type { Schema } from '../table/schema.js';
import { makeFaithful } from './faithful/index.js';
import { drawInterpolations, type Quotas } from './interpolations.js';
import { BYTES_PER_SECOND } from './speeds.js';
import { type SourceRows, sourceRowsKey } from './split.js';
import { type Block, classCounts, meanRowBytes, type Table } from './table.js';
import { ownTotals } from './weights.js';

/** Each column of a block has a cost of its own, so a wide table needs larger blocks. */
const WIDE_COLUMNS = 100;
const LEAST_COLUMN_BYTES = 2 ** 15;

interface Shared {
  source: Source;
  schema: Schema;
  seed: Seed;
  syntheses: Synthesis[];
  /** For the estimate. */
  rowBytes: number;
}

/** One of `slices` even shares of the rows that a range of parents makes. */
interface Item {
  synthesis: number;
  parents: Range;
  slice: number;
  slices: number;
}

export const synthesizeTask = defineTask(
  'synthesize',
  'synthesize',
  async (
    { source, schema, seed, syntheses }: Shared,
    item: Item,
    { scratch, key },
  ): Promise<{ span: Span; rows: number; provenanceKey: string } | null> => {
    const synthesis = syntheses[item.synthesis];
    const lists =
      synthesis.neighbors && (await readRange(scratch, synthesis.neighbors, item.parents)).rank;
    const quotas = await quotasOf(scratch, synthesis, item.parents, seed);
    const rows = nthRange(sum(quotas.quotas), item.slice, item.slices);
    if (rows.from === rows.to) return null;

    const { ranks, ...drawn } = drawInterpolations(synthesis.label, quotas, lists, rows, seed);
    const codec = codecFor(source);
    const { sourceRows, origins } = await gatherSourceRows(
      scratch,
      codec,
      synthesis.parents,
      ranks,
    );
    const interpolations = synthesis.faithful
      ? makeFaithful(codec, sourceRows, drawn, schema)
      : drawn;
    const { parent, neighbor, gap } = interpolations;
    const provenanceKey = `${key}.provenance`;
    const [span] = await Promise.all([
      scratch.putBytes(key, codec.interpolateRows(sourceRows, interpolations, schema)),
      scratch.putArrays(provenanceKey, {
        source: pickRows(origins, 1, parent),
        neighbor: pickRows(origins, 1, neighbor),
        gap,
      }),
    ]);
    return { span, rows: gap.length, provenanceKey };
  },
  ({ syntheses, rowBytes }, item, { key }) => {
    const { count, parents, neighbors, weightedParents = parents } = syntheses[item.synthesis];
    const madeBy = (place: number): number => Math.round((count * place) / weightedParents.length);
    const { from, to } = nthRange(
      madeBy(item.parents.to) - madeBy(item.parents.from),
      item.slice,
      item.slices,
    );
    const made = (to - from) * rowBytes;
    const sourceRows = neighbors ? parents.length : item.parents.to - item.parents.from;
    return {
      seconds: made / BYTES_PER_SECOND.synthesize,
      bytes: made + sourceRows * rowBytes,
      result: from === to ? null : { span: spanOf(key, made), rows: to - from, provenanceKey: key },
    };
  },
);

/** Equal quotas, and one more for a random set of parents; or with `weightedParents`, quotas by weight. */
async function quotasOf(
  scratch: Scratch,
  { label, count, parents, weightedParents }: Synthesis,
  { from, to }: Range,
  seed: Seed,
): Promise<Quotas> {
  const draws = new KeyedRandom(...seed, 'quota', label);
  const places = Float64Array.from(counting(to - from)).map((at) => from + at);
  if (!weightedParents) {
    const shuffle = new Permutation(parents.length, draws);
    const each = Math.floor(count / parents.length);
    return {
      ranks: places,
      quotas: places.map((rank) => each + Number(shuffle.placeOf(rank) < count % parents.length)),
    };
  }
  const { rank, cumulative } = await scratch.broadcastArrays<{
    rank: Float64Array;
    cumulative: Float64Array;
  }>(weightedParents.key);
  // Rounding the running total, not each quota, meets the count exactly.
  const offset = draws.below(1024, 0, 0) / 1024;
  const madeBy = (place: number): number =>
    Math.floor(
      ((cumulative[place] ?? 0) / cumulative[weightedParents.length - 1]) * count + offset,
    );
  return {
    ranks: rank.subarray(from, to),
    quotas: places.map((place) => madeBy(place) - madeBy(place - 1)),
  };
}

/** Collects some rows of a class a chunk at a time, so that the class need not fit in memory. */
async function gatherSourceRows(
  scratch: Scratch,
  codec: Codec,
  points: ChunkedArrays<Points>,
  ranks: Float64Array,
): Promise<{ sourceRows: Uint8Array; origins: Float64Array }> {
  const origins = new Float64Array(ranks.length);
  const collector = codec.collector();
  const chunks = pMapIterable(
    chunksHolding(points, ranks),
    async (chunk) => ({
      chunk,
      ...(await scratch.broadcastArrays<SourceRows>(
        sourceRowsKey(chunk),
        chunk.length / points.length,
      )),
    }),
    { concurrency: 4 },
  );
  for await (const { chunk, block, origin } of chunks) {
    const rows = shifted(ranks.subarray(chunk.first, chunk.last), chunk.from);
    origins.set(pickRows(origin, 1, rows), chunk.first);
    collector.add(block, rows);
  }
  return { sourceRows: collector.finish(), origins };
}

/** Each task reads through the class for its neighbours, so a larger class calls for larger tasks. */
function synthesisBytes(
  classBytes: number,
  { kind, columns }: Source,
  { blockBytes, taskBytes }: Sizing,
): number {
  const wide = kind === 'columnar' && columns.length > WIDE_COLUMNS;
  return clamp(
    Math.max(classBytes / 8, wide ? columns.length * LEAST_COLUMN_BYTES : 0),
    blockBytes,
    Math.max(blockBytes, taskBytes / 16),
  );
}

/** The table with a block of synthetic rows added for each task. */
export async function synthesize(
  planner: Planner,
  table: Table,
  syntheses: Synthesis[],
  seed: Seed,
): Promise<Table> {
  const { sizing } = planner;
  const rowBytes = meanRowBytes(table);
  const items = syntheses.flatMap(
    ({ count, parents, neighbors, weightedParents = parents }, synthesis) => {
      const rows =
        synthesisBytes(neighbors ? parents.length * rowBytes : 0, table.source, sizing) / rowBytes;
      const quota = count / weightedParents.length;
      const slices = Math.ceil(quota / Math.max(1, rows));
      return splitRange(
        weightedParents.length,
        Math.min(rows / quota, sizing.taskBytes / 512),
      ).flatMap((range) =>
        sequence(slices).map((slice) => ({ synthesis, parents: range, slice, slices })),
      );
    },
  );
  const { source, schema } = table;
  const results = await planner.map(
    synthesizeTask,
    { source, schema, seed, syntheses, rowBytes },
    items,
  );

  const blocks = [...table.blocks];
  const sizes = classCounts(table);
  const meanWeights = ownTotals(table).map((total, label) => total / sizes[label].count);
  for (const [at, result] of results.entries()) {
    if (!result) continue;
    const { label } = syntheses[items[at].synthesis];
    const last = blocks.at(-1) as Block;
    const counts = table.classes.map((_, other) => (other === label ? result.rows : 0));
    blocks.push({
      ...result,
      firstRow: last.firstRow + last.rows,
      removed: 0,
      counts,
      labels: label,
      weights: meanWeights[label],
    });
  }
  return { ...table, blocks };
}
