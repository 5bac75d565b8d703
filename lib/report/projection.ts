import { counting } from '../math/sequences.js';
import { Embedding } from '../neighbors/embedding.js';
import { principalAxes } from '../neighbors/principal-axes.js';
import { scaleInPlace } from '../table/points.js';
import type { ReportContents } from './contents.js';

const MAX_DIMS = 64;

/**
 * The sampled rows along their first two principal components. Categories take part only where
 * numbers are lacking, since they would gather the rows into a few far-apart specks.
 */
export function project(
  contents: Pick<ReportContents, 'features' | 'rows'>,
): { x: number; y: number }[] {
  const all = [...contents.features.keys()];
  const numeric = all.filter((at) => !contents.features[at].categorical);
  const shown = numeric.length >= 2 ? numeric : all;
  const features = shown.map((at) => contents.features[at]);
  const { rows } = contents;
  const values = Float64Array.from(
    rows.flatMap(({ cells }) => shown.map((at) => cells[at] ?? Number.NaN)),
  );
  scaleInPlace(values, features);
  const embedding = new Embedding(
    values,
    features.map(({ categorical }) => categorical),
  );
  const { dims, units } = embedding;
  const embedded = embedding.embed(values, counting(rows.length));
  const { basis } = principalAxes(embedding.sample, dims, Math.min(dims, MAX_DIMS));
  const along = (axis: Float64Array | undefined, row: number): number =>
    (axis?.reduce((total, weight, dim) => total + weight * embedded[row * dims + dim], 0) ?? 0) /
    units;
  return rows.map((_, row) => ({ x: along(basis[0], row), y: along(basis[1], row) }));
}
