import { Binner } from '../../classifiers/binner.js';
import { decodeModel } from '../../classifiers/boost/encode.js';
import { BoostedScorer, crossProbabilities } from '../../classifiers/boost/score.js';
import type { Source } from '../../formats/source.js';
import type { Seed } from '../../methods/context.js';
import type { BlockReader } from '../../stages/blocks/reader.js';
import type { Block } from '../../stages/blocks/table.js';
import { matchFeatures } from '../../stages/model/predict.js';
import { pilotFolds } from '../priority.js';
import type { Guide, Pilots } from '../sampler.js';

/** A worker keeps a stage's record in its cache, and so sets up the pilots once for all its tasks. */
const loaded = new WeakMap<Pilots, { binner: Binner; scorers: BoostedScorer[] }>();

/** Returns the rows' bins by feature, as far as they are needed. `predict` scores each row by the pilot of its fold. */
export async function applyPilots(
  { guide, source, allBins }: { guide?: Guide; source: Source; allBins: boolean },
  reader: BlockReader,
  block: Block,
  rows: Int32Array,
): Promise<{ bins: Uint8Array[]; predict?: (folds: Uint8Array) => Float64Array }> {
  const bins: Uint8Array[] = [];
  if (!guide?.pilots) return { bins };
  const { pilots } = guide;
  const { binner, scorers } = loaded.get(pilots) ?? {
    binner: new Binner(pilots.bins),
    scorers: pilots.models.map(
      (model) => new BoostedScorer(decodeModel(model), pilots.bins.length),
    ),
  };
  loaded.set(pilots, { binner, scorers });
  const features = matchFeatures(source, pilots);
  const axes = [...features.keys()].filter(
    (axis) => allBins || scorers.some(({ usedFeatures }) => usedFeatures.includes(axis)),
  );
  const mapped = await reader.mapped(
    block.span,
    axes.map((axis) => ({
      ...features[axis],
      map: (cells) => binner.applyToColumn(axis, cells),
    })),
    rows.length < block.rows ? rows : undefined,
  );
  for (const [at, axis] of axes.entries()) bins[axis] = mapped[at];
  return {
    bins,
    predict: scorers.length > 0 ? (folds) => crossProbabilities(scorers, bins, folds) : undefined,
  };
}

export function foldsOf(
  seed: Seed,
  firstRow: number,
  rows: Int32Array,
  keys?: Float64Array,
): Uint8Array {
  const [foldOf, folds] = [pilotFolds(seed), new Uint8Array(rows.length)];
  for (let at = 0; at < rows.length; at++)
    folds[at] = foldOf(keys ? keys[at] : firstRow + rows[at]);
  return folds;
}
