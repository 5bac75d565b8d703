import { expect, test } from 'vitest';
import { Cache } from '../../lib/store/cache.js';
import { FolderStore } from '../../lib/store/folder-store.js';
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
