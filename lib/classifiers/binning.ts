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

function commonest(codes: Float64Array, most: number): number[] {
  const counts = new Map<number, number>();
  for (const code of codes) counts.set(code, (counts.get(code) ?? 0) + 1);
  return [...counts]
    .sort((a, b) => b[1] - a[1])
    .slice(0, most)
    .map(([code]) => code);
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

export function applyBins(values: Float64Array, features: readonly FeatureBins[]): Uint8Array {
  const width = features.length;
  const binned = new Uint8Array(values.length);
  // A stretch of rows at a time, so that it stays in the cache while each feature passes over it.
  const finders = features.map((feature) =>
    'codes' in feature
      ? new Map(feature.codes.map((code, at) => [code, at + 1]))
      : searchTable(feature.edges),
  );
  for (let start = 0; start < values.length; start += 512 * width) {
    const end = Math.min(values.length, start + 512 * width);
    for (const [axis, finder] of finders.entries()) {
      if (finder instanceof Map)
        for (let at = start + axis; at < end; at += width) binned[at] = finder.get(values[at]) ?? 0;
      else
        binNumbers(
          values,
          binned,
          start + axis,
          end,
          width,
          finder,
          Number((features[axis] as { hasMissing: boolean }).hasMissing),
        );
    }
  }
  return binned;
}

/** The edges padded to a power of two, so that a binary search needs no branch. */
function searchTable(edges: readonly number[]): Float64Array {
  const table = new Float64Array(2 ** Math.ceil(Math.log2(edges.length + 1))).fill(Infinity);
  table.set(edges);
  return table;
}

function binNumbers(
  values: Float64Array,
  binned: Uint8Array,
  start: number,
  end: number,
  width: number,
  table: Float64Array,
  first: number,
): void {
  for (let at = start; at < end; at += width) {
    const value = values[at];
    let bin = 0;
    for (let step = table.length >> 1; step > 0; step >>= 1)
      bin += step & -Number(table[bin + step - 1] < value);
    binned[at] = Number.isNaN(value) ? 0 : bin + first;
  }
}
