import { membersOf } from '../../math/bits.js';
import { pickRows } from '../../math/matrix.js';
import type { RandomStream } from '../../math/random.js';
import { sequence } from '../../math/sequences.js';
import { DistanceTable } from '../../neighbors/distance-table.js';

export interface SamplingPartition {
  /** Majority rows. Only the first `removable` may go: the rest are in Tomek links. */
  values: Float64Array;
  categorical: readonly boolean[];
  removable: number;
  /** For each removable row, its nearest minority row, and the squared distance to that. */
  anchors: Float64Array;
  anchorDistances: Float64Array;
}

/**
 * The deletion step of parallel selective sampling (D'Addabbo and Maglietta, 2015). Returns the
 * `goal` removable rows that stay. One pass is enough: deleting rows only shrinks the other balls.
 */
export function sampleSelectively(
  partition: SamplingPartition,
  goal: number,
  stream: RandomStream,
): number[] {
  const { values, categorical, removable, anchors, anchorDistances } = partition;
  const gone = new Uint8Array(values.length / categorical.length);
  let listed = sequence(gone.length);
  let table = new DistanceTable(values, categorical);
  let left = removable;

  for (const x of stream.shuffle(sequence(removable))) {
    if (left <= goal) break;
    if (gone[x]) continue;
    if (gone.length - removable + left < 0.7 * listed.length) {
      listed = listed.filter((row) => !gone[row]);
      table = new DistanceTable(pickRows(values, categorical.length, listed), categorical);
    }
    const fromX = table.from(values, x).slice();
    const near = membersOf(table.within(anchorDistances[x]));
    const fromAnchor = table.from(anchors, x);
    let nearest = anchorDistances[x];
    for (let at = 0; at < near.length; at++) {
      if (fromAnchor[near[at]] < nearest && !gone[listed[near[at]]]) nearest = fromAnchor[near[at]];
    }
    const radius = Math.sqrt(anchorDistances[x]) - Math.sqrt(nearest);
    const ball: number[] = [];
    for (let at = 0; at < near.length; at++) {
      const row = listed[near[at]];
      if (Math.sqrt(fromX[near[at]]) < radius && row < removable && !gone[row]) ball.push(near[at]);
    }
    // The last ball is trimmed from its edge, to land on the goal exactly.
    if (ball.length > left - goal) ball.sort((a, b) => fromX[a] - fromX[b]).length = left - goal;
    for (const at of ball) gone[listed[at]] = 1;
    left -= ball.length;
  }

  // Where the balls run out first, the rest go at random. Keeping those nearest the minority would ruin a tree.
  const staying = sequence(removable).filter((row) => !gone[row]);
  return stream.shuffle(staying, goal).slice(0, goal);
}
