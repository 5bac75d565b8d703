import { readRange } from '../../../engine/chunked-arrays.js';
import type { Planner } from '../../../engine/planner.js';
import { defineTask, type Sizing } from '../../../engine/task.js';
import { codecFor } from '../../../formats/registry.js';
import type { Source } from '../../../formats/source.js';
import { pickRows } from '../../../math/matrix.js';
import { splitRange } from '../../../math/ranges.js';
import { sequence } from '../../../math/sequences.js';
import { clamp } from '../../../math/statistics.js';
import type { Seed, Synthesis } from '../../../methods/context.js';
import { type Span, spanOf } from '../../../store/store.js';
import type { Axis } from '../../../table/points.js';
import type { Schema } from '../../../table/schema.js';
import { BYTES_PER_SECOND } from '../../blocks/speeds.js';
import { type Block, classCounts, meanRowBytes, type Table } from '../../blocks/table.js';
import { rowWeightTotals } from '../../blocks/weights.js';
import { drawShare, likelyRows, type Share } from './draws.js';
import { makeFaithful } from './faithful.js';
import { type Extent, measureExtentTask, moveRows } from './moves.js';
import {
  exchangeRows,
  gatherSourceRows,
  needsExchange,
  type Parcels,
  receiveRows,
} from './source-rows.js';
import { inheritWeightsTask } from './weights.js';

/** Each column of a block has a cost of its own, so a wide table needs larger blocks. */
const WIDE_COLUMNS = 100;
const MIN_COLUMN_BYTES = 2 ** 15;

interface Shared {
  source: Source;
  schema: Schema;
  seed: Seed;
  syntheses: Synthesis[];
  /** By synthesis, where its rows were exchanged. */
  sent: (Parcels[] | null)[];
  /** By synthesis, where it moves rows. */
  extents: (Extent | null)[];
  /** For the estimate. */
  rowBytes: number;
}

/** `place` is among the shares of its synthesis. */
type Item = Share & { place: number };

export const synthesizeTask = defineTask(
  'synthesize',
  'synthesize',
  async (
    shared: Shared,
    item: Item,
    { scratch, key },
  ): Promise<{ span: Span; rows: number; provenanceKey: string } | null> => {
    const { source, schema, seed, syntheses, sent, extents } = shared;
    const synthesis = syntheses[item.synthesis];
    const drawn = await drawShare(scratch, synthesis, item, seed);
    if (!drawn) return null;
    const codec = codecFor(source);
    const parcels = sent[item.synthesis];
    const { sourceRows, origins } = await (parcels
      ? receiveRows(scratch, codec, parcels, item.place)
      : gatherSourceRows(scratch, codec, synthesis.parents, drawn.ranks));
    const { move } = synthesis;
    const interpolations =
      synthesis.faithful && !move ? makeFaithful(codec, sourceRows, drawn, schema) : drawn;
    const points =
      move && 'onto' in move
        ? (await readRange(scratch, move.onto, item.parents)).values
        : undefined;
    const rows = move
      ? await moveRows(
          scratch,
          shared,
          sourceRows,
          drawn,
          move,
          extents[item.synthesis] as Extent,
          points,
        )
      : codec.interpolateRows(sourceRows, interpolations, schema);
    const { parent, neighbor } = interpolations;
    const gap = move
      ? drawn.gap.map((step) => ('outStep' in move ? -step * move.outStep : 0))
      : interpolations.gap;
    const provenanceKey = `${key}.provenance`;
    const [span] = await Promise.all([
      scratch.putBytes(key, rows, { immutable: true }),
      scratch.putArrays(provenanceKey, {
        source: pickRows(origins, 1, parent),
        neighbor: pickRows(origins, 1, neighbor),
        gap,
      }),
    ]);
    return { span, rows: gap.length, provenanceKey };
  },
  ({ syntheses, sent, rowBytes }, item, { key }) => {
    const synthesis = syntheses[item.synthesis];
    const { made: rows, sources } = likelyRows(synthesis, item);
    const reads = sent[item.synthesis]?.length;
    const stored = rows * (rowBytes + 24);
    return {
      seconds: (rows * rowBytes) / BYTES_PER_SECOND.synthesize,
      bytes:
        stored + rowBytes * (synthesis.neighbors && !reads ? synthesis.parents.length : sources),
      stored,
      reads,
      writes: 2,
      result: rows === 0 ? null : { span: spanOf(key, rows * rowBytes), rows, provenanceKey: key },
    };
  },
);

/** A task reads through the class for its neighbours, or from every sender, so a larger class calls for larger tasks. */
function synthesisBytes(
  synthesis: Synthesis,
  rowBytes: number,
  { kind, columns }: Source,
  sizing: Sizing,
): number {
  const { blockBytes, taskBytes } = sizing;
  if (needsExchange(synthesis, rowBytes, sizing)) return Math.max(blockBytes, taskBytes / 4);
  const wide = kind === 'columnar' && columns.length > WIDE_COLUMNS;
  const wanted = Math.max(
    synthesis.neighbors ? (synthesis.parents.length * rowBytes) / 8 : 0,
    wide ? columns.length * MIN_COLUMN_BYTES : 0,
  );
  return clamp(wanted, blockBytes, Math.max(blockBytes, taskBytes / 16));
}

/** The table with a block of synthetic rows added for each task. */
export async function synthesize(
  planner: Planner,
  table: Table,
  axes: Axis[],
  syntheses: Synthesis[],
  seed: Seed,
): Promise<Table> {
  const { sizing } = planner;
  const rowBytes = meanRowBytes(table);
  const shares = syntheses.map((ofClass, synthesis) => {
    const { count, parents, k = 0, weightedParents = parents } = ofClass;
    const rows = synthesisBytes(ofClass, rowBytes, table.source, sizing) / rowBytes;
    const quota = count / weightedParents.length;
    const slices = Math.ceil(quota / Math.max(1, rows));
    const most = Math.min(
      rows / quota,
      sizing.taskBytes / 512,
      sizing.taskBytes / (4 * (k + 1) * rowBytes),
    );
    return splitRange(weightedParents.length, most).flatMap((range) =>
      sequence(slices).map((slice) => ({ synthesis, parents: range, slice, slices })),
    );
  });
  const { source, schema } = table;
  const sent = await planner.each(syntheses, async (synthesis, branch, at) =>
    needsExchange(synthesis, rowBytes, sizing)
      ? exchangeRows(branch, { source, synthesis, seed, rowBytes }, shares[at])
      : null,
  );
  const measured = (
    await planner.map(
      measureExtentTask,
      { source, schema, axes, seed },
      syntheses.filter(({ move }) => move),
    )
  ).values();
  const extents = syntheses.map(({ move }) => (move ? (measured.next().value as Extent) : null));
  const items = shares.flatMap((ofClass) => ofClass.map((share, place) => ({ ...share, place })));
  const results = await planner.map(
    synthesizeTask,
    { source, schema, seed, syntheses, sent, extents, rowBytes },
    items,
  );

  const blocks = [...table.blocks];
  const sizes = classCounts(table);
  const meanWeights = rowWeightTotals(table).map((total, label) => total / sizes[label].count);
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
  if (!table.weightedInput) return { ...table, blocks };
  const added = await planner.map(
    inheritWeightsTask,
    table.weightedInput.blocks,
    blocks.slice(table.blocks.length),
  );
  return { ...table, blocks: [...table.blocks, ...added] };
}
