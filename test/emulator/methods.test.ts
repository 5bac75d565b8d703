import { writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { GetExecutionHistoryCommand, ListExecutionsCommand, SFNClient } from '@aws-sdk/client-sfn';
import { expect, test } from 'vitest';
import { sandbox, until } from '../support/cli.js';
import { flagsOf } from '../support/jobs.js';
import { mixedCsv, numericCsv } from '../support/tables.js';
import {
  deployment,
  digest,
  digestAfter,
  drop,
  fetchText,
  localDigest,
  reconfigure,
  store,
  urlOf,
} from './stack.js';

const INPUT = mixedCsv({ common: 2500, middling: 300, rare: 120 });
const QUICK = { evaluations: 150, population: 20 };

test.each([
  { method: 'ros' },
  { method: 'guided', taskMemory: 20_000 },
  { method: 'smote', shuffle: true, newIds: 'fresh', taskMemory: 400_000 },
  { method: 'eus-local', partitions: 4, ...QUICK },
  { method: 'eus-global', windows: 2, taskMemory: 8000, ...QUICK },
  { method: 'eus-hybrid', ...QUICK },
  { method: 'pss', partitions: 3 },
  {
    method:
      'ncr+all-knn:k=2+repeated-enn:rounds=1+hardness:ratio=0.1+kmeans-smote:ratio=0.2+svm-smote:ratio=0.3',
  },
  { method: 'oss+cnn+centroids' },
  { method: 'nearmiss:ratio=0.1+adasyn+enn', taskMemory: 100_000 },
])('%j gives the same bytes as a local run', async (options) => {
  const box = sandbox({ 'in.csv': INPUT });
  const result = await drop(
    `${options.method.replaceAll('=', '')}/in.csv`,
    box.path('in.csv'),
    options,
  );
  expect(result.digest).toBe(await localDigest(box, 'in.csv', ...flagsOf(options)));
});

test('shrink climbs the same ladder as a local run, and gives the same bytes', async () => {
  const box = sandbox({ 'in.csv': numericCsv({ a: 2400, b: 120 }, 2, 1, 3) });
  const options = { command: 'shrink', quality: 0.9, blockSize: 20_000 };
  const { digest: there, summary } = await drop('shrink/in.csv', box.path('in.csv'), options);
  expect(summary.sizing.ladder.length).toBeGreaterThanOrEqual(2);
  expect(summary.sizing.rowsKept).toBeLessThan(0.5);
  expect(there).toBe(await digestAfter(box, 'shrink', 'in.csv', '--quality', '0.9'));
});

test('eus-extreme leaves the same model as a local run, and predict runs in the cloud', async () => {
  const box = sandbox({ 'in.csv': INPUT });
  const options = { method: 'eus-extreme', partitions: 4, ...QUICK };
  const result = await drop('extreme/in.csv', box.path('in.csv'), { ...options, model: true });
  expect(result.digest).toBe(
    await localDigest(box, 'in.csv', ...flagsOf(options), '--model', 'local.json'),
  );
  writeFileSync(box.path('cloud.json'), await fetchText('output/extreme/in.csv.model.json'));
  expect(digest(box.read('cloud.json'))).toBe(digest(box.read('local.json')));
  await box.run('predict', 'local.json', 'in.csv', '-o', 'here.csv');
  await box.run('predict', 'cloud.json', 'in.csv', '-o', 'there.csv', '--cloud');
  expect(digest(box.read('there.csv'))).toBe(digest(box.read('here.csv')));
});

test('a driver that is killed by its time-out resumes from its checkpoint', async () => {
  // It believes that it has 8 seconds, and is killed after 4.
  const restore = await reconfigure(/^Evenkeel-.*Driver/, {
    Timeout: 4,
    variables: { EVENKEEL_LANE_SECONDS: '8' },
  });

  const box = sandbox({ 'in.csv': mixedCsv({ common: 2500, rare: 120 }) });
  // Each of its many generations waits for an evaluator, so no machine finishes within the time-out.
  const options = { method: 'eus-global', evaluations: 600, population: 6, taskMemory: 8000 };
  const running = drop('killed/in.csv', box.path('in.csv'), options);
  // Killed once for certain; after that it gets its time back, so that a slow machine still finishes.
  const sfn = new SFNClient();
  await until(async () => {
    const { executions } = await sfn.send(
      new ListExecutionsCommand({
        stateMachineArn: deployment.stateMachineArn,
        statusFilter: 'RUNNING',
      }),
    );
    const checkpoints = await Promise.all(
      executions.map(({ name }) => store.list(urlOf(`work/jobs/${name.split('-')[0]}/stages`))),
    );
    return checkpoints.flat().some(({ location }) => location.endsWith('.checkpoint'));
  }, 120);
  await setTimeout(4500);
  await restore();

  const result = await running;
  expect(result.digest).toBe(await localDigest(box, 'in.csv', ...flagsOf(options)));
  const executionArn = `${deployment.stateMachineArn.replace(':stateMachine:', ':execution:')}:${result.summary.jobId}-1`;
  const { events } = await sfn.send(
    new GetExecutionHistoryCommand({ executionArn, maxResults: 1000 }),
  );
  expect(events.map(({ type }) => type).join()).toMatch(/Failed|TimedOut/);
});

test("approx-smote runs in tiles on a small table of HIGGS's shape, with the same bytes", {
  tags: ['heavy'],
}, async () => {
  const box = sandbox({ 'in.csv': numericCsv({ a: 128_000, b: 32_000 }, 28) });
  const options = { method: 'approx-smote', recall: 0.8, taskMemory: 4_000_000 };
  const { digest: there, summary } = await drop('approximate/in.csv', box.path('in.csv'), options);
  expect(summary.recall).toMatchObject([{ exact: false }]);
  expect(there).toBe(
    await localDigest(box, 'in.csv', '--method', 'approx-smote', '--recall', '0.8'),
  );
});

test('evaluate gives the same scores in the cloud, and fetches its report', async () => {
  const box = sandbox({ 'in.csv': INPUT });
  const scores = async (...flags) =>
    JSON.parse(
      (await box.run('evaluate', 'in.csv', '--folds', '2', '--no-curve', '--json', ...flags))
        .stdout,
    ).classifiers.flatMap(({ results }) => results.map(({ gmean, rocAuc }) => [gmean, rocAuc]));
  expect(await scores('--cloud', '--report', 'report.html')).toEqual(await scores());
  expect(String(box.read('report.html'))).toContain('The best g-mean');
});
