import { type Chunk, type ChunkedArrays, chunkedArrays } from '../engine/chunked-arrays.js';
import type { Planner } from '../engine/planner.js';
import { defineTask } from '../engine/task.js';
import { codecFor } from '../formats/registry.js';
import type { Source } from '../formats/source.js';
import { KeyedRandom } from '../math/random.js';
import { splitRange } from '../math/ranges.js';
import { sum } from '../math/statistics.js';
import type { Seed } from '../methods/context.js';
import { concatenate } from '../store/arrays.js';
import { spanBytes } from '../store/store.js';
import { UNLABELLED } from '../table/classes.js';
import type { Sample } from '../table/points.js';
import { type ReadFeature, readFeatures } from './read-features.js';
import { BYTES_PER_SECOND } from './speeds.js';
import { classCounts, labelsOf, rowsWhere, type Table, withFirstRanks } from './table.js';

const MOST_BLOCKS = 8;

interface Shared {
  source: Source;
  features: ReadFeature[];
  /** By class: its rows, and how many to draw. */
  sizes: number[];
  wanted: number[];
  seed: Seed;
}

export const drawTask = defineTask(
  'draw',
  'split',
  async (
    shared: Shared,
    items: ReturnType<typeof withFirstRanks>,
    { scratch, key },
  ): Promise<Chunk> => {
    const codec = codecFor(shared.source);
    const [values, drawn]: [Float64Array[], number[]] = [[], []];
    for (const { block, firstRanks } of items) {
      const labels = await labelsOf(scratch, block);
      const rows = drawRows(shared, labels, firstRanks);
      if (rows.length === 0) continue;
      for (const row of rows) drawn.push(labels[row]);
      values.push(
        await scratch.withBytes(block.span, (bytes) =>
          readFeatures(codec, codec.take(bytes, rows), shared.features),
        ),
      );
    }
    await scratch.putArrays(key, {
      values: concatenate(Float64Array, values),
      label: Uint16Array.from(drawn),
    } satisfies Sample);
    return { key, length: drawn.length };
  },
  ({ sizes, wanted }, items, { key }) => {
    const bytes = spanBytes(items.map(({ block }) => block.span));
    const drawn = items.flatMap(({ block }) =>
      block.counts.map((rows, label) => (rows * wanted[label]) / (sizes[label] || 1)),
    );
    return {
      seconds: bytes / BYTES_PER_SECOND.copy,
      bytes,
      result: { key, length: Math.ceil(sum(drawn)) },
    };
  },
);

/** A class's ranks are cut into as many even runs as rows are wanted, and one row is drawn from each. */
function drawRows(
  { sizes, wanted, seed }: Shared,
  labels: Uint16Array,
  firstRanks: number[],
): Int32Array {
  const draws = new KeyedRandom(...seed, 'draw');
  const rankIn = (label: number, run: number): number => {
    if (run >= wanted[label]) return Infinity;
    const [from, to] = [run, run + 1].map((edge) =>
      Math.floor((edge * sizes[label]) / wanted[label]),
    );
    return from + draws.below(to - from, run, label);
  };
  const runs = firstRanks.map((first, label) => {
    let run = Math.max(0, Math.floor((first * wanted[label]) / (sizes[label] || 1)) - 1);
    while (rankIn(label, run) < first) run++;
    return run;
  });
  const next = Float64Array.from(runs, (run, label) => rankIn(label, run));
  const ranks = Float64Array.from(firstRanks);
  return rowsWhere(labels, (label) => {
    if (label >= UNLABELLED || ranks[label]++ !== next[label]) return false;
    next[label] = rankIn(label, ++runs[label]);
    return true;
  });
}

/** Up to `most` random rows of each class, spread evenly through the table and in its order. */
export async function drawSample(
  planner: Planner,
  table: Table,
  features: ReadFeature[],
  most: readonly number[],
  seed: Seed,
): Promise<ChunkedArrays<Sample>> {
  const sizes = classCounts(table).map(({ count }) => count);
  const wanted = sizes.map((size, label) => Math.min(size, Math.floor(most[label])));
  const blocks = withFirstRanks(table);
  const items = splitRange(
    blocks.length,
    Math.min(MOST_BLOCKS, blocks.length / (4 * planner.sizing.parallelism)),
  ).map(({ from, to }) => blocks.slice(from, to));
  return chunkedArrays(
    await planner.map(drawTask, { source: table.source, features, sizes, wanted, seed }, items),
  );
}
