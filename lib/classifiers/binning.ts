import { CodeIndex } from '../math/code-index.js';
import { sequence } from '../math/sequences.js';

/**
 * How one feature becomes a byte. A number's bin is how many `edges` lie below it, plus one if bin
 * 0 is kept for missing cells. A category's is its place in `codes` plus one; the rest get 0.
 */
export type FeatureBins = { edges: number[]; hasMissing: boolean } | { codes: number[] };

/** Bins at the quantiles of some sample rows, and for their commonest categories. */
export function fitBins(
  sample: Float64Array,
  categorical: readonly boolean[],
  bins: number,
): FeatureBins[] {
  const width = categorical.length;
  const rows = sample.length / width;
  return categorical.map((isCategory, axis) => {
    const cells = new Float64Array(rows);
    let present = 0;
    for (let at = axis; at < sample.length; at += width)
      if (!Number.isNaN(sample[at])) cells[present++] = sample[at];
    if (isCategory) return { codes: commonest(cells.subarray(0, present), bins - 1) };
    const hasMissing = present < rows;
    return {
      edges: quantileEdges(cells.subarray(0, present).sort(), bins - Number(hasMissing)),
      hasMissing,
    };
  });
}

export function binCount(bins: FeatureBins): number {
  return 'codes' in bins ? bins.codes.length + 1 : bins.edges.length + 1 + Number(bins.hasMissing);
}

export function commonest(codes: Float64Array, most: number): number[] {
  const index = new CodeIndex();
  const counts = new Int32Array(codes.length);
  for (let at = 0; at < codes.length; at++) counts[index.add(codes[at])]++;
  return sequence(index.size)
    .sort((a, b) => counts[b] - counts[a])
    .slice(0, most)
    .map((number) => index.codes[number]);
}

/** Edges halfway between neighbouring values. A very common value uses up one bin, not its share. */
function quantileEdges(sorted: Float64Array, bins: number): number[] {
  const starts: number[] = [];
  for (let at = 1; at < sorted.length; at++) if (sorted[at] !== sorted[at - 1]) starts.push(at);
  const edges: number[] = [];
  let from = 0;
  for (const [index, start] of starts.entries()) {
    const left = bins - edges.length;
    if (left === 1) break;
    const full =
      ((starts[index + 1] ?? sorted.length) + start) / 2 - from >= (sorted.length - from) / left;
    if (!full && starts.length - index >= left) continue;
    edges.push(sorted[start - 1] / 2 + sorted[start] / 2);
    from = start;
  }
  return edges;
}
