import { expect, test } from 'vitest';
import { resampleFile } from '../../lib/index.js';
import { sandbox } from '../support/cli.js';
import { inspectFile } from '../support/jobs.js';
import { judge } from '../support/real-data.js';

test('--where finds the rows that DuckDB does', async () => {
  const box = sandbox();
  const cases = judge('conditions', { folder: box.path(''), tables: 3, conditions: 30 });
  let skippedFiles = 0;
  for (const { path, where, ids } of cases) {
    const options = { label: 'label', where, workers: 1 };
    const context = `${path}: ${where}`;
    if (ids.length === 0)
      await expect(inspectFile(path, options), context).rejects.toThrow(/^No row of/);
    else if (new Set(ids.map((id) => id % 2)).size === 1)
      expect((await inspectFile(path, options)).rows, context).toBe(ids.length);
    else {
      const job = { ...options, columns: ['id'], method: 'ros', target: {}, force: true };
      const { leftOut } = await resampleFile(path, box.path('out.jsonl'), job).catch((error) =>
        expect.fail(`${context}: ${error.stack}`),
      );
      const found = String(box.read('out.jsonl')).trimEnd().split('\n');
      expect(
        found.map((line) => JSON.parse(line).id).sort((a, b) => a - b),
        context,
      ).toEqual(ids);
      if (leftOut.files === 0) expect(leftOut.rows, context).toBe(120 - ids.length);
      skippedFiles += leftOut.files;
    }
  }
  expect(skippedFiles).toBeGreaterThan(100);
});
