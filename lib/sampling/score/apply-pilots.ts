import { Binner } from '../../classifiers/binner.js';
import { decodeModel, type EncodedModel } from '../../classifiers/boost/encode.js';
import { BoostedScorer, crossProbabilities } from '../../classifiers/boost/score.js';
import type { Source } from '../../formats/source.js';
import type { BlockReader } from '../../stages/blocks/reader.js';
import type { Block } from '../../stages/blocks/table.js';
import { matchFeatures } from '../../stages/model/predict.js';
import type { Scratch } from '../../store/scratch.js';
import { foldsOfBins } from '../folds.js';
import type { Guide, Pilots, SavedPilots } from '../sampler.js';
import { binsFor } from '../saved/categories.js';

/** A worker keeps a stage's record in its cache, and so sets up the pilots once for all its tasks. */
const loaded = new WeakMap<EncodedModel[], BoostedScorer[]>();
let last: { of: Pilots; binner: Binner } | undefined;

/** Returns the rows' bins by feature, as far as they are needed. `predict` scores each row by the pilot of its fold. */
export async function applyPilots(
  scratch: Scratch,
  { guide, source, allBins }: { guide?: Guide; source: Source; allBins: boolean },
  reader: BlockReader,
  block: Block,
  rows: Int32Array,
): Promise<{ bins: Uint8Array[]; predict?: (folds: () => Uint8Array) => Float64Array }> {
  const bins: Uint8Array[] = [];
  if (!guide?.pilots) return { bins };
  const { pilots } = guide;
  const { foldAxes, savedKey } = pilots;
  const features = matchFeatures(source, pilots);
  const saved = savedKey ? await scratch.broadcastJson<SavedPilots>(savedKey) : undefined;
  const { models } = saved ?? pilots;
  const scorers =
    loaded.get(models) ??
    models.map((model) => new BoostedScorer(decodeModel(model), features.length));
  loaded.set(models, scorers);
  if (last?.of !== pilots) {
    const own = saved ? await binsFor(saved, features, reader, block) : pilots.bins;
    last = { of: pilots, binner: new Binner(own) };
  }
  const { binner } = last;
  const axes = [...features.keys()].filter(
    (axis) =>
      allBins ||
      foldAxes?.includes(axis) ||
      scorers.some(({ usedFeatures }) => usedFeatures.includes(axis)),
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
  const predict = (otherFolds: () => Uint8Array): Float64Array =>
    crossProbabilities(
      scorers,
      bins,
      foldAxes ? foldsOfBins(foldAxes.map((axis) => bins[axis])) : otherFolds(),
    );
  return { bins, predict: scorers.length > 0 ? predict : undefined };
}
