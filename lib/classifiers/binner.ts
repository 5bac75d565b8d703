import { binary } from '../kernels/generated/bins.js';
import { Kernel } from '../kernels/kernel.js';
import type { FeatureBins } from './binning.js';

/** So many cells stay in the cache while each feature passes over them. */
const CELLS_AT_ONCE = 8192;

interface BinExports {
  binColumn(
    values: number,
    width: number,
    rows: number,
    edges: number,
    size: number,
    first: number,
    out: number,
  ): void;
}

type Lookup = Map<number, number> | { edges: number; size: number; first: number };

/** Turns rows of numbers and category codes into rows of bins. */
export class Binner {
  private readonly kernel = new Kernel<BinExports>(binary);
  private readonly lookups: Lookup[];
  private readonly cells: number;
  private readonly at: { values: number; bins: number };

  constructor(features: readonly FeatureBins[]) {
    this.lookups = features.map((feature) => this.lookupFor(feature));
    this.cells = 4 * Math.ceil(CELLS_AT_ONCE / features.length / 4) * features.length;
    this.at = {
      values: this.kernel.allocate(8 * this.cells),
      bins: this.kernel.allocate(this.cells),
    };
  }

  apply(values: Float64Array): Uint8Array {
    const { kernel, at, cells, lookups } = this;
    const width = lookups.length;
    const all = new Uint8Array(values.length);
    for (let start = 0; start < values.length; start += cells) {
      const own = values.subarray(start, start + cells);
      const bins = kernel.view(Uint8Array, at.bins, own.length);
      kernel.view(Float64Array, at.values, own.length).set(own);
      for (let axis = 0; axis < width; axis++) {
        const lookup = lookups[axis];
        if (lookup instanceof Map)
          for (let cell = axis; cell < own.length; cell += width)
            bins[cell] = lookup.get(own[cell]) ?? 0;
        else
          kernel.exports.binColumn(
            at.values + 8 * axis,
            width,
            own.length / width,
            lookup.edges,
            lookup.size,
            lookup.first,
            at.bins + axis,
          );
      }
      all.set(bins, start);
    }
    return all;
  }

  private lookupFor(feature: FeatureBins): Lookup {
    if ('codes' in feature) return new Map(feature.codes.map((code, at) => [code, at + 1]));
    const padded = new Float64Array(2 ** Math.ceil(Math.log2(feature.edges.length + 1))).fill(
      Infinity,
    );
    padded.set(feature.edges);
    return {
      edges: this.kernel.copyIn(padded),
      size: padded.length,
      first: Number(feature.hasMissing),
    };
  }
}
