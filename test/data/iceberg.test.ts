import { expect, test } from 'vitest';
import { resampleFile } from '../../lib/index.js';
import { sandbox } from '../support/cli.js';
import { inspectFile } from '../support/jobs.js';
import { judge } from '../support/real-data.js';

test('histories that PyIceberg has written are read as it reads them, and pruned soundly', async () => {
  const box = sandbox();
  const question = { folder: box.path(''), tables: 25 };
  const reading = { label: 'label', workers: 1 };
  let skippedFiles = 0;
  for (const [seed, { metadata, counts }] of judge('iceberg', {
    ...question,
    step: 'build',
  }).entries()) {
    const output = box.path(`${seed}.parquet`);
    await resampleFile(metadata, output, { ...reading, method: 'ros', target: {} });
    for (const [where, count] of Object.entries(counts)) {
      const { rows, leftOut } = await inspectFile(metadata, { ...reading, where }).catch((error) =>
        /^No row of/.test(error.message) ? { rows: 0 } : Promise.reject(error),
      );
      expect(rows, `${seed}: ${where}`).toBe(count);
      skippedFiles += leftOut?.files ?? 0;
    }
  }
  expect(judge('iceberg', { ...question, step: 'compare' })).toEqual([]);
  expect(skippedFiles).toBeGreaterThan(10);
});
