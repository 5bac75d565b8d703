import { pMapIterable } from 'p-map';
import { piecesHolding, readRange, type Sheet } from '../engine/chunked-arrays.js';
import type { Planner } from '../engine/planner.js';
import { defineTask, type Sizing } from '../engine/task.js';
import type { Codec } from '../formats/codec.js';
import { codecFor } from '../formats/registry.js';
import type { Source } from '../formats/source.js';
import { pickRows } from '../math/matrix.js';
import { Draws, Shuffle } from '../math/random.js';
import { cut, type Range, share } from '../math/ranges.js';
import { counting, sequence } from '../math/sequences.js';
import { clamp, sum } from '../math/statistics.js';
import type { Addition, Seed } from '../methods/context.js';
import type { Scratch } from '../store/scratch.js';
import type { Span } from '../store/store.js';
import type { Points } from '../table/points.js';
import type { Schema } from '../table/schema.js';
import { drawRecipes, type Quotas } from './interpolations.js';
import { type Donors, donorsKey } from './split.js';
import { type Block, meanRowBytes, type Table } from './table.js';

interface Shared {
  source: Source;
  schema: Schema;
  seed: Seed;
  additions: Addition[];
}

/** One of `slices` even shares of the rows that a range of parents makes. */
interface Item {
  addition: number;
  parents: Range;
  slice: number;
  slices: number;
}

export const synthesizeTask = defineTask(
  'synthesize',
  'synthesize',
  async (
    { source, schema, seed, additions }: Shared,
    item: Item,
    { scratch, key },
  ): Promise<{ span: Span; rows: number; lineage: string } | null> => {
    const addition = additions[item.addition];
    const lists =
      addition.neighbors && (await readRange(scratch, addition.neighbors, item.parents)).rank;
    const quotas = await quotasOf(scratch, addition, item.parents, seed);
    const rows = share(sum(quotas.quotas), item.slice, item.slices);
    if (rows.from === rows.to) return null;

    const { ranks, parent, neighbor, gap } = drawRecipes(addition.label, quotas, lists, rows, seed);
    const codec = codecFor(source);
    const { donors, origins } = await gatherDonors(scratch, codec, addition.parents, ranks);
    const lineage = `${key}.lineage`;
    const [span] = await Promise.all([
      scratch.putBytes(key, codec.blend(donors, { parent, neighbor, gap }, schema)),
      scratch.putArrays(lineage, {
        source: pickRows(origins, 1, parent),
        neighbor: pickRows(origins, 1, neighbor),
        gap,
      }),
    ]);
    return { span, rows: gap.length, lineage };
  },
);

/** Equal quotas, and one more for a random set of parents; or with a focus, quotas by weight. */
async function quotasOf(
  scratch: Scratch,
  { label, count, parents, focus }: Addition,
  { from, to }: Range,
  seed: Seed,
): Promise<Quotas> {
  const draws = new Draws(...seed, 'quota', label);
  const places = Float64Array.from(counting(to - from)).map((at) => from + at);
  if (!focus) {
    const shuffle = new Shuffle(parents.length, draws);
    const each = Math.floor(count / parents.length);
    return {
      ranks: places,
      quotas: places.map((rank) => each + Number(shuffle.placeOf(rank) < count % parents.length)),
    };
  }
  const { rank, cumulative } = await scratch.broadcastArrays<{
    rank: Float64Array;
    cumulative: Float64Array;
  }>(focus.key);
  // Rounding the running total, not each quota, meets the count exactly.
  const offset = draws.below(1024, 0, 0) / 1024;
  const madeBy = (place: number): number =>
    Math.floor(((cumulative[place] ?? 0) / cumulative[focus.length - 1]) * count + offset);
  return {
    ranks: rank.subarray(from, to),
    quotas: places.map((place) => madeBy(place) - madeBy(place - 1)),
  };
}

/** Collects some rows of a class a piece at a time, so that the class need not fit in memory. */
async function gatherDonors(
  scratch: Scratch,
  codec: Codec,
  points: Sheet<Points>,
  ranks: Float64Array,
): Promise<{ donors: Uint8Array; origins: Float64Array }> {
  const origins = new Float64Array(ranks.length);
  const collector = codec.collector();
  const pieces = pMapIterable(
    piecesHolding(points, ranks),
    async (piece) => ({
      piece,
      ...(await scratch.broadcastArrays<Donors>(donorsKey(piece), piece.length / points.length)),
    }),
    { concurrency: 4 },
  );
  for await (const { piece, block, origin } of pieces) {
    const rows = shifted(ranks.subarray(piece.first, piece.last), piece.from);
    origins.set(pickRows(origin, 1, rows), piece.first);
    collector.add(block, rows);
  }
  return { donors: collector.finish(), origins };
}

function shifted(ranks: Float64Array, first: number): Int32Array {
  const rows = new Int32Array(ranks.length);
  for (let at = 0; at < ranks.length; at++) rows[at] = ranks[at] - first;
  return rows;
}

/** Each task reads through the class for its neighbours, so a larger class calls for larger tasks. */
export function synthesisBytes(classBytes: number, { blockBytes, taskBytes }: Sizing): number {
  return clamp(classBytes / 8, blockBytes, Math.max(blockBytes, taskBytes / 16));
}

/** The table with a block of synthetic rows added for each task. */
export async function synthesize(
  planner: Planner,
  table: Table,
  additions: Addition[],
  seed: Seed,
): Promise<Table> {
  const { sizing } = planner;
  const rowBytes = meanRowBytes(table);
  const items = additions.flatMap(({ count, parents, neighbors, focus = parents }, addition) => {
    const rows = synthesisBytes(neighbors ? parents.length * rowBytes : 0, sizing) / rowBytes;
    const quota = count / focus.length;
    const slices = Math.ceil(quota / Math.max(1, rows));
    return cut(focus.length, Math.min(rows / quota, sizing.taskBytes / 512)).flatMap((range) =>
      sequence(slices).map((slice) => ({ addition, parents: range, slice, slices })),
    );
  });
  const { source, schema } = table;
  const results = await planner.map(synthesizeTask, { source, schema, seed, additions }, items);

  const blocks = [...table.blocks];
  for (const [at, result] of results.entries()) {
    if (!result) continue;
    const { label } = additions[items[at].addition];
    const last = blocks.at(-1) as Block;
    const counts = table.classes.map((_, other) => (other === label ? result.rows : 0));
    blocks.push({
      ...result,
      firstRow: last.firstRow + last.rows,
      removed: 0,
      counts,
      labels: label,
    });
  }
  return { ...table, blocks };
}
