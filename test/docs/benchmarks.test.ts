// CI runs no benchmark, so a rename in lib could break one unseen.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const FOLDER = new URL('../../bench/ours/', import.meta.url);

test.each(readdirSync(FOLDER))('all that bench/ours/%s imports is there', async (name) => {
  const imports = [
    ...readFileSync(new URL(name, FOLDER), 'utf8').matchAll(
      /import \{([^}]+)\} from '(\.\.[^']+)'/g,
    ),
  ];
  expect(imports.length).toBeGreaterThan(0);
  for (const [, names, path] of imports)
    expect(Object.keys(await import(new URL(path, FOLDER).href))).toEqual(
      expect.arrayContaining(names.match(/\w+/g)),
    );
});
