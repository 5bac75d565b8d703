import { expect, test } from 'vitest';
import { FetchedRanges } from '../../lib/store/fetched-ranges.js';
import { MemoryStore } from '../../lib/store/memory-store.js';
import { randomSource } from '../support/tables.js';

test('any range has its own bytes, and one that was read is not fetched again', async () => {
  const random = randomSource(1);
  const object = Buffer.from(Array.from({ length: 5000 }, () => random.below(256)));
  let fetched = 0;
  const ranges = new FetchedRanges(new MemoryStore(), 'memory:/kept', async ({ start, end }) => {
    fetched += end - start;
    return object.subarray(start, end);
  });
  for (let run = 0; run < 300; run++) {
    const start = random.below(5000);
    const segment = { location: 's3://b/a', version: '1', start, end: start + random.below(200) };
    expect(Buffer.from(await ranges.get(segment))).toEqual(object.subarray(start, segment.end));
    const before = fetched;
    if (segment.end <= object.length) await ranges.get(segment);
    expect(fetched).toBe(before);
  }
  const before = fetched;
  await ranges.get({ location: 's3://b/a', version: '2', start: 0, end: 5000 });
  expect(fetched - before).toBe(5000);
});
