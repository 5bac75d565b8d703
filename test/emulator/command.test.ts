import { expect, test } from 'vitest';
import { sandbox, until } from '../support/cli.js';
import { mixedCsv } from '../support/tables.js';
import { digest, fetchText, localDigest, store, urlOf } from './stack.js';

const INPUT = mixedCsv({ a: 3000, b: 300 });
const jobIdIn = (stderr) => /job ([\da-f]{20})/.exec(stderr)?.[1];

test('a local run reads and writes s3:// URLs', async () => {
  const box = sandbox({ 'in.csv': INPUT });
  await store.put(urlOf('mine/a b.csv'), Buffer.from(INPUT));
  const run = () =>
    box.run('resample', urlOf('mine/a b.csv'), '-o', urlOf('mine/out.csv'), '--block-size', '20k');
  expect(await run()).toMatchObject({ status: 0, stderr: '' });
  expect(digest(await fetchText('mine/out.csv'))).toBe(await localDigest(box, 'in.csv'));
  expect(await run()).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('already exists'),
  });
});

test('--cloud uploads, runs and fetches, and status reads the job', async () => {
  const box = sandbox({ 'in.csv': INPUT });
  const { status, stdout, stderr } = await box.run(
    'resample',
    'in.csv',
    '-o',
    'out.csv',
    '--seed',
    '5',
    '--cloud',
  );
  expect({ status, stdout }).toEqual({
    status: 0,
    stdout: expect.stringContaining(box.path('out.csv')),
  });
  expect(digest(box.read('out.csv'))).toBe(await localDigest(box, 'in.csv', '--seed', '5'));
  const report = JSON.parse((await box.run('status', jobIdIn(stderr), '--json')).stdout);
  expect(report).toMatchObject({ formatVersion: 1, state: 'succeeded', summary: { seed: 5 } });
  expect(await box.run('status', 'f'.repeat(20))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('no job'),
  });
});

test('--cloud gives bad input the message and the exit status of a local run', async () => {
  const box = sandbox({ 'in.csv': INPUT });
  const run = (...flags) =>
    box.run('resample', 'in.csv', '-o', 'out.csv', '--label', 'size', '--quiet', ...flags);
  expect(await run('--cloud', 'Evenkeel')).toEqual({ ...(await run()), status: 2 });
});

test('Ctrl-C stops a cloud job, and the same command resumes it', async () => {
  const box = sandbox({ 'in.csv': INPUT });
  const run = () =>
    box.run(
      'resample',
      'in.csv',
      '-o',
      urlOf('output/resumed.csv'),
      '--block-size',
      '5k',
      '--cloud',
    );
  const first = run();
  let said = '';
  first.child.stderr.on('data', (text) => {
    said += text;
  });
  const jobId = await until(() => jobIdIn(said));
  first.child.kill('SIGINT');
  expect((await first).status).toBe(130);
  expect((await box.run('status', jobId)).stdout).toContain('stopped');
  expect(await store.head(urlOf('output/resumed.csv'))).toBeUndefined();

  const second = await run();
  expect([second.status, jobIdIn(second.stderr)]).toEqual([0, jobId]);
  expect(digest(await fetchText('output/resumed.csv'))).toBe(await localDigest(box, 'in.csv'));
});
