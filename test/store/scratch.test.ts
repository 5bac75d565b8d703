import { expect, test } from 'vitest';
import { Cache } from '../../lib/store/cache.js';
import { FolderStore } from '../../lib/store/folder-store.js';
import { MemoryStore } from '../../lib/store/memory-store.js';
import { Scratch } from '../../lib/store/scratch.js';
import { sandbox } from '../support/cli.js';

test('peeks reuse their memory, but never while it is lent', async () => {
  const box = sandbox({ long: 'a'.repeat(100), short: 'bbb' });
  const scratch = new Scratch(new FolderStore(), box.path('.'), new Cache(0));
  const peek = (key, use) => scratch.withBytes({ location: scratch.locate(key) }, use);
  const text = (bytes) => Buffer.from(bytes).toString();

  const first = await peek('long', (bytes) => bytes.buffer);
  expect(await peek('short', (bytes) => [bytes.buffer === first, text(bytes)])).toEqual([
    true,
    'bbb',
  ]);
  const nested = await peek('long', async (outer) => [await peek('short', text), text(outer)]);
  expect(nested).toEqual(['bbb', 'a'.repeat(100)]);
});

test('a store in memory copies what it is given, unless that is immutable', async () => {
  const scratch = new Scratch(new MemoryStore(), 'memory:', new Cache(0));
  const [reused, fresh, row] = [Uint8Array.of(1), Uint8Array.of(2), Int32Array.of(3)];
  await scratch.putBytes('reused', reused);
  await scratch.putBytes('fresh', fresh, { immutable: true });
  await scratch.putArrays('arrays', { row });
  reused.fill(0);
  row.fill(0);
  expect(await scratch.getBytes('reused')).toEqual(Uint8Array.of(1));
  expect((await scratch.getBytes('fresh')).buffer).toBe(fresh.buffer);
  expect(await scratch.getArrays('arrays')).toEqual({ row: Int32Array.of(3) });
});
