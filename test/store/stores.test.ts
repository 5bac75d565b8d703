import { describe, expect, test } from 'vitest';
import { packArrays, unpackArrays } from '../../lib/store/arrays.js';
import { Cache } from '../../lib/store/cache.js';
import { FolderStore } from '../../lib/store/folder-store.js';
import { MemoryStore } from '../../lib/store/memory-store.js';
import { S3Store } from '../../lib/store/s3-store.js';
import { sandbox } from '../support/cli.js';
import { storeContract } from '../support/store-contract.js';
import { StrictS3 } from '../support/strict-s3.js';

describe('folder store', () =>
  storeContract(() => ({ store: new FolderStore(), root: sandbox().path('store') })));
describe('memory store', () =>
  storeContract(() => ({ store: new MemoryStore(), root: 'memory:/root' })));

describe('S3 store', () =>
  storeContract(() => ({ store: new S3Store(new StrictS3().client()), root: 's3://bucket/root' })));

test('arrays come back from Arrow IPC without a copy', () => {
  const arrays = {
    a: Float64Array.of(1.5, Number.NaN),
    b: Uint16Array.of(1, 2, 65_535),
    none: new Int32Array(0),
  };
  const bytes = packArrays(arrays);
  const back = unpackArrays(bytes);
  expect(back).toEqual(arrays);
  expect(back.a.buffer).toBe(bytes.buffer);
});

test('the cache shares a load in flight, and returns values that it cannot keep', async () => {
  const cache = new Cache(20);
  const loads = [];
  const get = (key, bytes) =>
    cache.get(
      key,
      async () => {
        loads.push(key);
        await new Promise((wake) => setImmediate(wake));
        return key;
      },
      () => bytes,
    );
  const sizes = { a: 0, b: 19.5, c: 21, d: Infinity, e: 20 };
  const keys = [...'aabbccddee'];
  expect(await Promise.all(keys.map((key) => get(key, sizes[key])))).toEqual(keys);
  expect(loads.join('')).toBe('abcde');
  const kept = Object.keys(sizes).filter((key) => cache.has(key));
  expect(kept.reduce((bytes, key) => bytes + sizes[key], 0)).toBeLessThanOrEqual(20);
});

test('the cache drops what was least recently used, and never keeps a failure', async () => {
  const cache = new Cache(20);
  const loads = [];
  const get = (key) =>
    cache.get(
      key,
      async () => loads.push(key),
      () => 10,
    );
  for (const key of 'abacab') await get(key);
  expect(loads.join('')).toBe('abcb');
  await expect(
    cache.get(
      'z',
      () => Promise.reject(new Error('once')),
      () => 1,
    ),
  ).rejects.toThrow('once');
  await get('z');
  expect(loads.at(-1)).toBe('z');
});
