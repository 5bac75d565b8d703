import { type Chunk, type ChunkedArrays, chunkedArrays } from '../../engine/chunked-arrays.js';
import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { fetchedBytesOf } from '../../formats/blocks.js';
import type { Source } from '../../formats/source.js';
import { splitRange } from '../../math/ranges.js';
import { clamp, sum } from '../../math/statistics.js';
import type { Seed } from '../../methods/context.js';
import { joinArrays } from '../../store/arrays.js';
import type { DrawnRows } from '../../table/points.js';
import type { ReadFeature } from '../blocks/features.js';
import { BlockReader, pickSeconds, requestsOf } from '../blocks/reader.js';
import type { RowSampler } from '../blocks/row-draw.js';
import { drawRows, drawsAny, likelyDrawn, rowSampler } from '../blocks/row-draw.js';
import { BYTES_PER_SECOND } from '../blocks/speeds.js';
import { classSizes, labelsOf, type Table, withFirstRanks } from '../blocks/table.js';
import { readUnits, type UnitColumns } from '../blocks/units.js';
import type { CorrectionSource } from '../blocks/weights.js';
import { correctionSourceOf, correctionsOf } from '../blocks/weights.js';

const MAX_BLOCKS = 8;

interface Shared extends CorrectionSource {
  source: Source;
  features: ReadFeature[];
  sampler: RowSampler;
  /** Present where the rows are to have their units or strata. */
  columns?: UnitColumns;
}

export const drawTask = defineTask(
  'draw',
  'split',
  async (
    shared: Shared,
    items: ReturnType<typeof withFirstRanks>,
    { scratch, key },
  ): Promise<Chunk> => {
    const reader = new BlockReader(scratch, shared.source);
    const parts: DrawnRows[] = [];
    for (const { block, firstRanks } of items) {
      const labels = await labelsOf(scratch, block);
      const rows = drawRows(shared.sampler, labels, firstRanks, block.counts);
      const { unit, stratum } = shared.columns
        ? await readUnits(reader, block, shared.columns, rows)
        : {};
      parts.push({
        row: new Float64Array(rows).map((row) => block.firstRow + row),
        label: new Uint16Array(rows.map((row) => labels[row])),
        values:
          shared.features.length > 0
            ? await reader.features(block.span, shared.features, rows)
            : new Float64Array(0),
        ...(unit && { unit }),
        ...(stratum && { stratum }),
        ...(await correctionsOf(scratch, shared, block, labels, rows)),
      });
    }
    const drawn = parts.length === 1 ? parts[0] : joinArrays(parts);
    await scratch.putArrays(key, drawn);
    return { key, length: drawn.row.length };
  },
  ({ source, sampler }, items, { key }) => {
    const bytes = sum(items.map(({ block }) => fetchedBytesOf(block.span)));
    const drawn = items.map(({ block }) => likelyDrawn(sampler, block.counts));
    return {
      seconds:
        bytes / BYTES_PER_SECOND.copy +
        sum(items.map(({ block }) => pickSeconds(source, block.span))) / 2,
      bytes,
      ...requestsOf(
        source,
        items.map(({ block }) => block),
      ),
      result: { key, length: Math.ceil(sum(drawn)) },
    };
  },
);

/** Some features of a sample of rows, in the table's order. See `rowSampler`. */
export async function drawSample(
  planner: Planner,
  table: Table,
  features: ReadFeature[],
  limits: readonly number[],
  seed: Seed,
  { strata = Infinity, columns }: { strata?: number; columns?: UnitColumns } = {},
): Promise<ChunkedArrays<DrawnRows>> {
  const sampler = rowSampler(classSizes(table), limits, seed, strata);
  const shared = { source: table.source, features, sampler, columns, ...correctionSourceOf(table) };
  const blocks = withFirstRanks(table).filter(({ block, firstRanks }) =>
    drawsAny(sampler, firstRanks, block.counts),
  );
  const batch = Math.min(MAX_BLOCKS, blocks.length / (2 * planner.sizing.parallelism));
  const items = splitRange(blocks.length, batch).map(({ from, to }) => blocks.slice(from, to));
  return chunkedArrays(await planner.map(drawTask, shared, items));
}

const COLUMN_SAMPLE = { cells: 1e6, minRows: 64, maxRows: 8192, strata: 8 };

/** A sample to learn the columns from. It follows no seed, and reads few blocks of a large table. */
export function drawColumnSample(
  planner: Planner,
  table: Table,
  features: ReadFeature[],
): Promise<ChunkedArrays<DrawnRows>> {
  const { length: classes } = table.classes;
  const rows = clamp(
    COLUMN_SAMPLE.cells / features.length,
    COLUMN_SAMPLE.minRows,
    COLUMN_SAMPLE.maxRows,
  );
  return drawSample(
    planner,
    table,
    features,
    table.classes.map(() => Math.ceil(rows / classes)),
    [],
    { strata: COLUMN_SAMPLE.strata },
  );
}
