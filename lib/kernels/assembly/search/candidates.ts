// Keeps each query's best rows. Only float64 distances are compared here.

import { dims } from './index-layout';

/** Queries that travel the tree together. */
export const GROUP = 64;

/** For each query of the group: the f32 bound on boxes and the i32 bound on packed rows. */
export const BOX_LIMITS = memory.data(GROUP * 4, 16);
export const ROW_LIMITS = memory.data(GROUP * 4, 16);
/** The most that rounding to f32 can have moved a query. */
export const SLACKS = memory.data(GROUP * 8, 16);

let width: i32 = 0;
let caps: usize = 0;
let exactRows: usize = 0;
let order: usize = 0;
let firstRank: f64 = 0;
let unitsSquared: f64 = 0;

/** `axisCaps` holds 1 for a categorical axis and infinity for a numeric one. `rows` are in the `treeOrder` that `build` leaves. */
export function setReferences(
  axes: i32,
  axisCaps: usize,
  rows: usize,
  treeOrder: usize,
  rankOfFirst: f64,
  units: f64,
): void {
  width = axes;
  caps = axisCaps;
  exactRows = rows;
  order = treeOrder;
  firstRank = rankOfFirst;
  unitsSquared = units * units;
}

let k: i32 = 0;
/** Below 1, boxes are searched less far than exactness needs. */
let boxReach: f64 = 1;
let queries: usize = 0;
let floors: usize = 0;
let bestDistances: usize = 0;
let bestRanks: usize = 0;

/** `queryFloors` holds the part of each query's distances that the embedding leaves out. */
export function setGroup(
  wanted: i32,
  reach: f64,
  rows: usize,
  queryFloors: usize,
  distances: usize,
  found: usize,
): void {
  k = wanted;
  boxReach = reach;
  queries = rows;
  floors = queryFloors;
  bestDistances = distances;
  bestRanks = found;
}

function worstOf(query: i32): f64 {
  return load<f64>(bestDistances + ((query * k + k - 1) << 3));
}

export function isUnbounded(query: i32): bool {
  return worstOf(query) === Infinity;
}

/** Derives the filter's bounds from the k-th best distance, always rounding them outwards. */
export function refreshLimits(query: i32): void {
  const worst = worstOf(query) * (1 + 1e-9);
  const embedded = max(0, worst - load<f64>(floors + (query << 3))) * unitsSquared;
  const reach = sqrt(embedded) * (1 + 1e-5) + load<f64>(SLACKS + (query << 3));
  store<f32>(BOX_LIMITS + (query << 2), <f32>(reach * reach * boxReach));
  // Rounding moves each of two points by at most half a unit in each dimension.
  const rounded = reach + sqrt(<f64>dims) + 1;
  store<i32>(ROW_LIMITS + (query << 2), <i32>min(rounded * rounded, 1.2e9));
}

function exactDistance(a: usize, b: usize): f64 {
  const one = f64x2.splat(1);
  let total: f64 = 0;
  for (let axis = 0; axis < width; axis += 2) {
    const offset = <usize>(axis << 3);
    const gaps = f64x2.sub(v128.load(a + offset), v128.load(b + offset));
    const squares = f64x2.pmin(f64x2.mul(gaps, gaps), v128.load(caps + offset));
    const terms = v128.bitselect(squares, one, f64x2.eq(squares, squares));
    // Added one by one, in column order, so that the sum is the plain loop's to the last bit.
    total += f64x2.extract_lane(terms, 0);
    if (axis + 1 < width) total += f64x2.extract_lane(terms, 1);
  }
  return total;
}

/** Offers a query the row at a position in tree order. Ties go to the lower rank. */
export function offer(query: i32, position: i32): void {
  const distance = exactDistance(
    queries + ((query * width) << 3),
    exactRows + ((<usize>(position * width)) << 3),
  );
  const distances = bestDistances + ((query * k) << 3);
  if (distance > load<f64>(distances + ((k - 1) << 3))) return;
  const found = bestRanks + ((query * k) << 3);
  const rank = firstRank + <f64>load<i32>(order + (position << 2));
  let place = k;
  while (place > 0) {
    const above = load<f64>(distances + ((place - 1) << 3));
    const aboveRank = load<f64>(found + ((place - 1) << 3));
    if (above < distance || (above === distance && aboveRank < rank)) break;
    if (place < k) {
      store<f64>(distances + (place << 3), above);
      store<f64>(found + (place << 3), aboveRank);
    }
    place--;
  }
  if (place === k) return;
  store<f64>(distances + (place << 3), distance);
  store<f64>(found + (place << 3), rank);
  refreshLimits(query);
}
