import type { ChunkedArrays } from '../engine/chunked-arrays.js';
import type { TaskContext } from '../engine/task.js';
import type { Range } from '../math/ranges.js';
import { lowerBound } from '../math/sequences.js';
import type { Points, Rows } from '../table/points.js';
import { emptyLists, withoutSelf } from './neighbor-lists.js';
import { improveFromTiles, type Tile } from './tiles.js';

function identify(ranks: Float64Array, tiles: readonly Tile[]): Pick<Neighbors, 'row' | 'label'> {
  const found = { row: new Float64Array(ranks.length), label: new Uint16Array(ranks.length) };
  const lastRanks = Float64Array.from(tiles, ({ to }) => to - 1);
  for (let at = 0; at < ranks.length; at++) {
    const { from, row, label } = tiles[lowerBound(lastRanks, ranks[at])];
    found.row[at] = row[ranks[at] - from];
    found.label[at] = label[ranks[at] - from];
  }
  return found;
}

/** For each query, its neighbours from nearest to farthest. */
export type Neighbors = NeighborRanks & { row: Float64Array; label: Uint16Array };

/** The k nearest references of each query, which is never its own. */
export async function searchTiles(
  context: TaskContext,
  queries: Rows & Pick<Points, 'row'>,
  references: ChunkedArrays<Points>,
  categorical: readonly boolean[],
  k: number,
  shard?: Range,
): Promise<Neighbors> {
  // One more than is wanted, since a query may find itself.
  const lists = emptyLists(queries.row.length, k + 1);
  const tiles =
    queries.row.length > 0
      ? await improveFromTiles(context, references, categorical, lists, queries, shard)
      : [];
  const lastRows = Float64Array.from(tiles, ({ row }) => row[row.length - 1]);
  const { ranks, distances } = withoutSelf(lists, (query) => {
    const tile = tiles[lowerBound(lastRows, queries.row[query])];
    const at = tile ? lowerBound(tile.row, queries.row[query]) : -1;
    return tile?.row[at] === queries.row[query] ? tile.from + at : -1;
  });
  return { rank: ranks, distance: distances, ...identify(ranks, tiles) };
}

/** For each query, its neighbours from nearest to farthest. */
export type NeighborRanks = {
  /** Among the references. */
  rank: Float64Array;
  /** Squared. */
  distance: Float64Array;
};
