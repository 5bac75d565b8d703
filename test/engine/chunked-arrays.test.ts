import { describe, expect, test, vi } from 'vitest';
import { chunkedArrays, readRange, readRanks } from '../../lib/engine/chunked-arrays.js';
import { Cache } from '../../lib/store/cache.js';
import { FolderStore } from '../../lib/store/folder-store.js';
import { Scratch } from '../../lib/store/scratch.js';
import { sandbox } from '../support/cli.js';

const [CHUNKS, ROWS] = [5, 100];

/** A list whose entry of rank r holds the value r, and a record of the store's reads. */
async function storedList(cacheBytes) {
  const store = new FolderStore();
  const scratch = new Scratch(store, sandbox({}).path('.'), new Cache(cacheBytes));
  const chunks = Array.from({ length: CHUNKS }, (_, at) => ({ key: `chunk-${at}`, length: ROWS }));
  for (const [at, { key }] of chunks.entries())
    await scratch.putArrays(key, {
      value: Float64Array.from({ length: ROWS }, (_, row) => at * ROWS + row),
    });
  return { scratch, list: chunkedArrays(chunks), get: vi.spyOn(store, 'get') };
}

const EVERY_CHUNK = Float64Array.of(1, 150, 299, 300, 499);

describe.each([0, 1e6])('with a cache of %d bytes', (cacheBytes) => {
  test('later reads leave earlier results as they were', async () => {
    const { scratch, list } = await storedList(cacheBytes);
    const results = [
      await readRanks(scratch, list, EVERY_CHUNK),
      await readRange(scratch, list, { from: 101, to: 103 }),
      await readRange(scratch, list, { from: 198, to: 202 }),
      ...(await Promise.all([
        readRanks(scratch, list, EVERY_CHUNK),
        readRange(scratch, list, { from: 399, to: 401 }),
      ])),
    ];
    expect(results.map(({ value }) => [...value])).toEqual([
      [...EVERY_CHUNK],
      [101, 102],
      [198, 199, 200, 201],
      [...EVERY_CHUNK],
      [399, 400],
    ]);
  });
});

test('a list that is too large for the cache passes through one buffer', async () => {
  const { scratch, list, get } = await storedList(8 * CHUNKS * ROWS);
  await readRanks(scratch, list, EVERY_CHUNK);
  await readRange(scratch, list);
  const buffers = get.mock.settledResults.map(({ value }) => value.buffer);
  expect([buffers.length, new Set(buffers).size]).toEqual([2 * CHUNKS, 1]);
});

test('a small list is read once', async () => {
  const { scratch, list, get } = await storedList(1e6);
  await readRanks(scratch, list, EVERY_CHUNK);
  await readRange(scratch, list);
  expect(get).toHaveBeenCalledTimes(CHUNKS);
});
