import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { balance, foresee } from '../support/jobs.js';
import { mixedCsv, numericCsv } from '../support/tables.js';

const CSV = mixedCsv({ common: 2000, rare: 200 });
const converted = async (to) => (await balance(CSV, { method: 'ros', target: {} }, { to })).bytes;
const tasksOf = ({ stages }) => Object.fromEntries(stages.map(({ name, tasks }) => [name, tasks]));

test.each([
  ['in.parquet', 'out.parquet', 'read-footers'],
  ['in.arrow', 'out.csv.gz', 'decode'],
  ['in.jsonl', 'out.arff', 'discover'],
  ['in.csv.gz', 'out.libsvm', 'unpack'],
])(
  'from %s to %s, the forecast has the stages that run, %s among them',
  async (from, to, stage) => {
    const input = from.endsWith('.gz') ? gzipSync(CSV) : await converted(from);
    const options = { method: 'rus:ratio=0.2+smote', scale: 'standard', blockSize: 20_000 };
    const forecast = await foresee(input, options, { from, to });
    const { summary } = await balance(input, options, { from, to });
    expect(forecast.classes).toMatchObject(summary.classes.map(({ after }) => ({ after })));
    const [expected, real] = [tasksOf(forecast), tasksOf(summary)];
    expect(Object.keys(expected).sort()).toEqual(Object.keys(real).sort());
    for (const name of Object.keys(real))
      expect(Math.abs(expected[name] - real[name]), name).toBeLessThanOrEqual(1 + real[name] / 4);
    expect(forecast.stages.find(({ name }) => name === stage).coreSeconds).toBeGreaterThan(0);
  },
);

test('a sample of a large file is scaled up, through the stages of approximate search', async () => {
  const input = numericCsv({ a: 80_000, b: 40_000 }, 2);
  const forecast = await foresee(input, { method: 'approx-smote', blockSize: 10_000 });
  expect(Object.keys(tasksOf(forecast))).toEqual(
    expect.arrayContaining(['align', 'route', 'search', 'spill', 'merge']),
  );
  expect(forecast.classes[1].after / 80_000).toBeCloseTo(1, 1);
  expect(forecast.outputBytes / input.length).toBeCloseTo(4 / 3, 1);
});
