import type { Source } from '../../formats/source.js';
import { pickRows } from '../../math/matrix.js';
import { KeyedRandom } from '../../math/random.js';
import type { Scratch } from '../../store/scratch.js';
import type { Corrections } from '../../table/points.js';
import type { Feature } from '../../table/schema.js';
import { columnsOfFeatures } from '../blocks/features.js';
import { BlockReader } from '../blocks/reader.js';
import type { RowSampler } from '../blocks/row-draw.js';
import { drawRows } from '../blocks/row-draw.js';
import { type Block, labelsOf } from '../blocks/table.js';
import type { CorrectionSource } from '../blocks/weights.js';
import { correctionsOf } from '../blocks/weights.js';

/** Rows to train or to test on. `labels` maps the table's classes to the training table's. */
export interface RowSource extends CorrectionSource {
  source: Source;
  features: Feature[];
  blocks: Block[];
  labels: number[];
}

export interface RowSample extends RowSource {
  sampler: RowSampler;
  /** Formats number their categories differently, so across two files it is the names that count. */
  byName: boolean;
  /** Where other tasks have gathered the rows: their keys. */
  gathered?: string[];
}

export type LabelledRows = Corrections & { values: Float64Array; labels: Uint16Array };

/** A sample's rows, block by block. `before` counts each class's rows in earlier blocks. */
export async function* readRows(
  scratch: Scratch,
  side: RowSample,
  before = side.labels.map(() => 0),
): AsyncIterable<LabelledRows> {
  const { sampler, byName, gathered } = side;
  if (gathered) {
    for (const key of gathered) yield (await scratch.getArrays(key)) as LabelledRows;
    return;
  }
  let seen = before;
  for (const block of side.blocks.filter(({ rows, removed }) => rows > removed)) {
    const all = await labelsOf(scratch, block);
    const rows = drawRows(sampler, all, seen, block.counts);
    const count = rows.length;
    seen = seen.map((rank, label) => rank + block.counts[label]);
    const read = (): Promise<Float64Array> => featuresIn(scratch, side, block, byName);
    // Every fold and method reads the input's blocks. A synthetic block is read once.
    const values = await (block.provenanceKey
      ? read()
      : scratch.cached(
          `features/${block.span.location}@${block.span.start}`,
          read,
          ({ byteLength }) => byteLength,
        ));
    yield {
      values: count === block.rows ? values : pickRows(values, side.features.length, rows),
      labels: new Uint16Array(count).map((_, at) => side.labels[all[rows[at]]]),
      ...(await correctionsOf(scratch, side, block, all, rows)),
    };
  }
}

async function featuresIn(
  scratch: Scratch,
  { source, features }: RowSource,
  { span }: Block,
  byName: boolean,
): Promise<Float64Array> {
  const reader = new BlockReader(scratch, source);
  const { codec } = reader;
  const bytes = await reader.read(span, { columns: columnsOfFeatures(features) });
  const values = codec.features(bytes, features);
  for (const [axis, { column, categorical }] of features.entries()) {
    if (!byName || !categorical) continue;
    const codeOf = (draws: KeyedRandom): number =>
      (draws.bits(0, 0) >>> 12) * 2 ** 32 + draws.bits(1, 0);
    const codes = new Map(
      [...codec.categories(bytes, column)].map(([code, name]) => [
        code,
        codeOf(new KeyedRandom(name)),
      ]),
    );
    for (let at = axis; at < values.length; at += features.length)
      values[at] = codes.get(values[at]) ?? Number.NaN;
  }
  return values;
}
