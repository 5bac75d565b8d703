import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { resampleFile } from '../../lib/index.js';
import { sandbox, start } from '../support/cli.js';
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

test("Python takes a PyIceberg table, at its catalog's snapshot", async () => {
  const box = sandbox({}, { PYTHONPATH: resolve('python/src') });
  const script = `
import os, evenkeel, numpy as np, pyarrow as pa
from pyiceberg.catalog.sql import SqlCatalog
catalog = SqlCatalog("lake", uri="sqlite:///catalog.db", warehouse=f"file://{os.getcwd()}")
catalog.create_namespace("db")
x = np.arange(4000)
rows = pa.table({"x": x % 97 / 7, "part": x // 2000, "label": (x % 50 == 0).astype(int)})
table = catalog.create_table("db.t", rows.schema)
table.append(rows)
table.delete("part = 0")
print(evenkeel.shrink(table).y.sum())`;
  const { stdout, stderr } = await start(
    resolve('.venv/peers/bin/python'),
    ['-c', script],
    box.options,
  );
  expect(stdout, stderr).toBe('40\n');
});
