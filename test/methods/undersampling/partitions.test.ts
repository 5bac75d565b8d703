import { expect, test } from 'vitest';
import { chunkedArrays } from '../../../lib/engine/chunked-arrays.js';
import { readPartitions } from '../../../lib/methods/undersampling/partitions.js';
import { Cache } from '../../../lib/store/cache.js';
import { MemoryStore } from '../../../lib/store/memory-store.js';
import { Scratch } from '../../../lib/store/scratch.js';

const entriesOf = (ranks) => ({
  values: Float64Array.from(ranks.flatMap((rank) => [rank + 0.5, -rank - 1])),
  label: Uint16Array.from(ranks),
});

test.each([
  ['one sorted list', [[0, 2, 5]]],
  ['one list out of order', [[5, 0, 2]]],
  ['one list with repeats', [[1, 1, 4]]],
  ['one empty list', [[]]],
  ['lists that overlap', [[0, 4], [], [4, 5, 1]]],
])('each partition gets its own entries, in its own order: %s', async (_, lists) => {
  const scratch = new Scratch(new MemoryStore(), 'job', new Cache(0));
  await scratch.putArrays('first', entriesOf([0, 1, 2]));
  await scratch.putArrays('second', entriesOf([3, 4, 5]));
  const chunked = chunkedArrays(['first', 'second'].map((key) => ({ key, length: 3 })));
  const entriesAt = await readPartitions(
    scratch,
    chunked,
    lists.map((ranks) => Float64Array.from(ranks)),
  );
  expect(lists.map((_, at) => entriesAt(at))).toEqual(lists.map(entriesOf));
});
