import { expect, test } from 'vitest';
import { parseOptions } from '../../lib/api/files.js';
import { cancel, canResume, findJob } from '../../lib/cloud/client/follow.js';
import { listJobs } from '../../lib/cloud/client/list.js';
import { runRemotely } from '../../lib/cloud/client/remote.js';
import { commandNamed } from '../../lib/commands/registry.js';
import { until } from '../support/cli.js';
import { balance } from '../support/jobs.js';
import { SimulatedAws } from '../support/simulated-aws.js';
import { mixedCsv } from '../support/tables.js';

const INPUT = mixedCsv({ common: 500, rare: 60 });
const stagesRun = (aws) =>
  new Set(
    [...aws.s3.objects.keys()].flatMap((key) => /\d-([a-z-]+)\/results\//.exec(key)?.[1] ?? []),
  );

test('each job sends one event, with its outcome and its locations but no cell', async () => {
  const aws = new SimulatedAws();
  const jobId = await aws.drop('input/a.csv', INPUT);
  await aws.invoke('Advance', aws.invocations.at(-1).event);
  await aws.drop('input/bad.csv', `${INPUT}secret,1\n`);
  aws.upload('input/x/evenkeel.json', '{ "k": 0 }');
  await aws.drop('input/x/a.csv', INPUT);
  const output = 's3://bucket/output/a.csv';
  expect(aws.events).toEqual([
    {
      formatVersion: 1,
      jobId,
      outcome: 'succeeded',
      input: 's3://bucket/input/a.csv',
      output,
      summary: `${output}.summary.json`,
      report: `${output}.report.html`,
    },
    {
      formatVersion: 1,
      jobId: expect.any(String),
      outcome: 'failed',
      code: 'RAGGED_ROW',
      input: 's3://bucket/input/bad.csv',
      error: 's3://bucket/output/bad.csv.error.txt',
    },
    expect.objectContaining({ outcome: 'failed', code: 'INVALID_OPTION' }),
  ]);
  const { jobs } = await listJobs(aws.services('User'), 20);
  expect(jobs.map(({ state, input }) => [state, input])).toEqual([
    ['failed', 's3://bucket/input/bad.csv'],
    ['succeeded', 's3://bucket/input/a.csv'],
  ]);
});

test('a step of another state machine gets its answer', async () => {
  const aws = new SimulatedAws();
  aws.upload('input/_own/a.csv', INPUT);
  const call = (taskToken, more) =>
    aws
      .invoke('Trigger', {
        taskToken,
        input: 's3://bucket/input/_own/a.csv',
        output: 's3://bucket/output/b.csv',
        ...more,
      })
      .then(() => aws.idle());
  await call('first', { options: { method: 'rus' } });
  await call('second', { options: { label: 'nothing' } });
  expect(aws.answers).toMatchObject([
    { taskToken: 'first', output: expect.stringContaining('output/b.csv') },
    { taskToken: 'second', error: 'Evenkeel.UNKNOWN_COLUMN' },
  ]);
  expect(aws.text('output/b.csv')).toBe((await balance(INPUT, { method: 'rus' })).text);
  await expect(call('third', { output: 's3://bucket/output/../input/a.csv' })).rejects.toThrow(
    /must lie under/,
  );
  await expect(call('fourth', { input: 's3://bucket/input/_own/b.csv' })).rejects.toMatchObject({
    name: 'Evenkeel.INPUT_NOT_FOUND',
  });
});

test.each(['running', 'stopped'])(
  'a %s job is cancelled, and leaves no output and no upload',
  async (state) => {
    const aws = new SimulatedAws();
    const user = aws.services('User');
    let assembling = false;
    aws.s3.interfere = async ({ operation }) => {
      if (operation !== 'UploadPart') return;
      assembling = true;
      await until(() => [...aws.s3.objects.keys()].some((key) => key.endsWith('cancel.json')));
    };
    const { jobIds } = await aws.invoke('Trigger', aws.upload('input/a.csv', INPUT));
    await until(() => assembling);
    if (state === 'stopped')
      await Promise.all([...aws.executions.values()].map(({ abort, ended }) => abort() ?? ended));
    const report = await cancel(user, findJob(user, jobIds[0]));
    expect([report.state, canResume(user, report), aws.outputs, aws.s3.uploads.size]).toEqual([
      'cancelled',
      false,
      ['output/a.csv.error.txt'],
      0,
    ]);
    expect(aws.events).toMatchObject([{ outcome: 'cancelled' }]);
  },
);

test("a job over the stack's limit stops before its costly stage, and a job file cannot raise the limit", async () => {
  const aws = new SimulatedAws({ defaults: { method: 'eus-global', evaluations: 1e8 } });
  aws.settings.env.EVENKEEL_MAX_COST = '0.05';
  aws.upload('input/evenkeel.json', '{ "maxCost": 1000 }');
  await aws.drop('input/a.csv', INPUT);
  expect(aws.text('output/a.csv.error.txt')).toMatch(
    /at least \$\d.*limit of \$0.05.*costliest stage is evolve/,
  );
  expect([...stagesRun(aws)]).toEqual(expect.not.arrayContaining(['split']));
  aws.upload('input/evenkeel.json', '{ "method": "smote" }');
  await aws.drop('input/a.csv', INPUT);
  expect(aws.text('output/a.csv')).toBe((await balance(INPUT)).text);
});

test.each([{}, { time: 'count' }, { group: 'colour', folds: 2 }])(
  'the limit holds for evaluate with %j too',
  { timeout: 20_000 },
  async (more) => {
    const aws = new SimulatedAws({
      defaults: {
        command: 'evaluate',
        methods: ['eus-global'],
        evaluations: 1e8,
        maxCost: 0.05,
        ...more,
      },
    });
    await aws.drop('input/a.csv', INPUT);
    expect(aws.events).toMatchObject([{ code: 'OVER_BUDGET' }]);
  },
);

async function requestFor(aws) {
  aws.upload('input/_own/a.csv', INPUT);
  const file = await aws.services('User').store.head('s3://bucket/input/_own/a.csv');
  return {
    command: 'resample',
    input: { name: 'a.csv', file },
    output: { location: 's3://bucket/output/a.csv', replace: true },
    settings: parseOptions(commandNamed('resample'), {}).settings,
  };
}

test('the same command resumes a job at once after Ctrl-C', async () => {
  const aws = new SimulatedAws();
  const [user, request, stop] = [
    aws.services('User'),
    await requestFor(aws),
    new AbortController(),
  ];
  const first = runRemotely(user, request, {}, { signal: stop.signal, onJob: () => stop.abort() });
  await expect(first).rejects.toMatchObject({ code: 'ABORTED' });
  await runRemotely(user, request, {}, {});
  expect([...aws.executions.keys()].map((name) => name.split('-')[1])).toEqual(['1', '2']);
  expect(aws.text('output/a.csv')).toBe((await balance(INPUT)).text);
});

test.each([[/./], [/(?<!status\.json)$/]])(
  'the same command runs again after the scratch that matches %s has expired',
  async (due) => {
    const aws = new SimulatedAws();
    const [user, request] = [aws.services('User'), await requestFor(aws)];
    await runRemotely(user, request, {}, {});
    aws.expire(due);
    aws.s3.objects.delete('output/a.csv');
    await runRemotely(aws.services('User'), request, {}, {});
    expect(aws.text('output/a.csv')).toBe((await balance(INPUT)).text);
  },
);
