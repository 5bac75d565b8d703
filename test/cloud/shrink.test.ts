import { expect, test } from 'vitest';
import { balance, shrunk } from '../support/jobs.js';
import { sessionCsv } from '../support/sessions.js';
import { SimulatedAws } from '../support/simulated-aws.js';
import { numericCsv, recordsOf } from '../support/tables.js';
import { zipOf } from '../support/zip.js';

const INPUT = numericCsv({ a: 2400, b: 120 }, 2, 1, 3);
const FEW = numericCsv({ 0: 600, 1: 30 }, 2, 1, 3);

test("a job file shrinks a dropped file as the command does, whatever the stack's method", async () => {
  const aws = new SimulatedAws({ defaults: { method: 'smote', k: 3, seed: 7 } });
  aws.upload('input/evenkeel.json', '{ "command": "shrink", "quality": 0.9, "blockSize": 20000 }');
  await aws.drop('input/a.csv', INPUT);
  const { text, summary } = await shrunk(INPUT, { quality: 0.9, seed: 7 });
  expect(aws.text('output/a.csv')).toBe(text);
  expect(JSON.parse(aws.text('output/a.csv.summary.json')).sizing).toEqual(summary.sizing);
  expect(aws.text('output/a.csv.report.html')).toContain('The sizes that were tried');
});

test('a step shrinks, and refuses an option of another command', async () => {
  const aws = new SimulatedAws();
  aws.upload('input/_steps/a.csv', FEW);
  const call = (more) =>
    aws.invoke('Trigger', {
      taskToken: 'token',
      input: 's3://bucket/input/_steps/a.csv',
      output: 's3://bucket/output/first.csv',
      options: { command: 'shrink', ...more },
    });
  await expect(call({ ratio: 0.5 })).rejects.toThrow(/no option "ratio"/);
  await call({ maxRows: 200 });
  await aws.idle();
  expect(aws.answers).toMatchObject([
    { taskToken: 'token', output: expect.stringContaining('output/first.csv') },
  ]);
  expect(aws.text('output/first.csv')).toBe((await shrunk(FEW, { maxRows: 200 })).text);
});

test("LIBSVM's side files are written, and a .weight is read with its table and starts no job", async () => {
  const libsvm = recordsOf(FEW)
    .map((row) => `${row.class} 1:${row.x0} 2:${row.x1}\n`)
    .join('');
  const aws = new SimulatedAws({ defaults: { command: 'shrink' } });
  await aws.drop('input/a.libsvm', libsvm);
  await aws.drop('input/b.libsvm.weight', '2\n'.repeat(630));
  await aws.drop('input/b.libsvm', libsvm);
  expect(aws.statuses).toEqual(['SUCCEEDED', 'SUCCEEDED']);
  expect(aws.outputs.filter((key) => !/\.(html|json)$/.test(key))).toEqual(
    ['a.libsvm', 'a.libsvm.init', 'a.libsvm.row_weight', 'b.libsvm', 'b.libsvm.weight'].map(
      (name) => `output/${name}`,
    ),
  );
  expect(Math.min(...aws.text('output/b.libsvm.weight').trim().split('\n'))).toBe(2);
});

test.each([
  { method: 'guided', group: 'session', strata: ['land'], only: 'split=train' },
  { method: 'guided', key: ['id'], strata: ['land'], offsets: true },
  { method: 'guided', scores: 'p', target: { common: '10%' } },
  { method: 'rus', key: ['id'], strata: ['land'], only: 'split=train' },
])('a job file samples with %j as the command does', async (options) => {
  const [aws, input] = [new SimulatedAws(), sessionCsv(3000)];
  aws.upload('input/evenkeel.json', JSON.stringify({ ...options, blockSize: 20_000 }));
  await aws.drop('input/a.csv', input);
  expect(aws.text('output/a.csv')).toBe((await balance(input, options)).text);
});

test('a packed file is shrunk under its unpacked name, by a job that is stored as shrink', async () => {
  const aws = new SimulatedAws({ defaults: { command: 'shrink' } });
  await aws.drop('input/a.csv.zip', zipOf({ 'a.csv': FEW }));
  expect(JSON.parse(aws.text('output/a.csv.summary.json')).command).toBe('shrink');
  expect(aws.text('output/a.csv.report.html').replace(/<\/?span>/g, '')).toContain(
    'evenkeel shrink ',
  );
});
