import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { canResume, findJob, follow, reportOn, resume } from '../../lib/cloud/client/follow.js';
import { balance, compare } from '../support/jobs.js';
import { named, SimulatedAws } from '../support/simulated-aws.js';
import { s3Error } from '../support/strict-s3.js';
import { mixedCsv, randomSource } from '../support/tables.js';

const INPUT = mixedCsv({ common: 500, rare: 60 });
const defaults = { blockSize: 700, provenance: true };

async function expectSameOutput(aws) {
  await aws.drop('input/a.csv', INPUT);
  expect(aws.text('output/a.csv')).toBe((await balance(INPUT, defaults)).text);
  expect(aws.outputs).toEqual([
    'output/a.csv',
    'output/a.csv.report.html',
    'output/a.csv.summary.json',
  ]);
  expect(new Set(aws.statuses)).toEqual(new Set(['SUCCEEDED']));
}

test('every function is killed once just after each of its writes', async () => {
  const aws = new SimulatedAws({ defaults: { ...defaults, blockSize: 4000 } });
  const killed = new Set();
  aws.s3.interfere = ({ caller, operation, key, applied }) => {
    const write = `${operation} ${key.replace(/\/(uploads\/.*|\d+[^/]*$)/, '')}`;
    if (caller === 'Trigger' || !applied || /Get|Head|List/.test(operation) || killed.has(write))
      return;
    killed.add(write);
    aws.caches = {};
    throw named('Killed');
  };
  // A Map's first try and its retries share one allowance, so the kills are spread over tries.
  aws.around = (_, invoke) => invoke().catch(invoke).catch(invoke);
  await expectSameOutput(aws);
  expect([...killed]).toEqual(
    expect.arrayContaining(['UploadPart output/a.csv', 'CompleteMultipartUpload output/a.csv']),
  );
});

test('every task runs twice at once', async () => {
  const aws = new SimulatedAws({ defaults });
  aws.around = async (name, invoke) =>
    name === 'Task' ? (await Promise.all([invoke(), invoke()]))[1] : invoke();
  await expectSameOutput(aws);
});

test('S3 answers 503 more often than the SDK retries', async () => {
  const aws = new SimulatedAws({ defaults });
  const random = randomSource(1);
  let failures = 0;
  aws.s3.interfere = ({ caller, applied }) => {
    if (caller === 'Trigger' || applied || random.unit() > (caller === 'Task' ? 0.01 : 0.002))
      return;
    failures++;
    throw s3Error('SlowDown', 503);
  };
  await expectSameOutput(aws);
  expect(failures).toBeGreaterThan(5);
});

test('an account that runs 10 functions at once throttles a concurrency of 40', async () => {
  const aws = new SimulatedAws({ defaults, concurrency: 40 });
  let running = 0;
  let throttles = 0;
  aws.around = async (_, invoke) => {
    if (running === 10) {
      throttles++;
      throw named('Lambda.TooManyRequestsException');
    }
    running++;
    await new Promise((done) => setTimeout(done, 3));
    return invoke().finally(() => running--);
  };
  await expectSameOutput(aws);
  expect(throttles).toBeGreaterThan(20);
});

test('lanes that run out of time leave the rest to later rounds and executions', async () => {
  const aws = new SimulatedAws({ defaults: { ...defaults, blockSize: 100 }, laneSeconds: 0 });
  // As many as the definition allows.
  aws.retriesLogged = 44;
  await expectSameOutput(aws);
  expect([aws.executions.size > 1, aws.events.length]).toEqual([true, 1]);
});

test('a fault that lasts fails cleanly, and the job resumes from its finished tasks', async () => {
  const aws = new SimulatedAws({ defaults });
  aws.s3.interfere = ({ operation }) => {
    if (operation === 'UploadPart') throw s3Error('InternalError', 500);
  };
  const jobId = await aws.drop('input/a.csv', INPUT);
  expect([aws.statuses, aws.outputs, aws.s3.uploads.size]).toEqual([
    ['FAILED'],
    ['output/a.csv.error.txt'],
    0,
  ]);
  expect(aws.text('output/a.csv.error.txt')).toMatch(
    new RegExp(`InternalError.*evenkeel resume ${jobId}`),
  );

  aws.s3.interfere = () => {};
  aws.invocations = [];
  const user = aws.services('User');
  const job = findJob(user, `${jobId}-1`);
  const report = await reportOn(user, job);
  expect([canResume(user, report), canResume(user, { ...report, createdAt: 0 })]).toEqual([
    true,
    false,
  ]);
  await resume(user, job, report);
  expect((await follow(user, job, {})).classes[1].after).toBe(500);
  expect(aws.invocations.map(({ name }) => name)).toEqual(['Advance', 'Task', 'Task', 'Advance']);
  expect(aws.text('output/a.csv')).toBe((await balance(INPUT, defaults)).text);
  expect(aws.outputs).toEqual([
    'output/a.csv',
    'output/a.csv.report.html',
    'output/a.csv.summary.json',
  ]);
});

test('a job outwaits more throttles than any Retry allows', async () => {
  const aws = new SimulatedAws({ defaults: { provenance: true } });
  aws.retryMs = 0;
  const left = { Advance: 50, Task: 100 };
  aws.around = async (name, invoke) =>
    left[name]-- > 0 ? Promise.reject(named('Lambda.TooManyRequestsException')) : invoke();
  await expectSameOutput(aws);
  expect(Math.max(left.Advance, left.Task)).toBeLessThan(0);
});

const EVOLVING = { method: 'eus-global', evaluations: 200, population: 10 };
const evaluatorCalls = (aws) => aws.invocations.filter(({ name }) => name === 'Evaluator').length;

test('a small eus-global job calls no evaluator', async () => {
  const aws = new SimulatedAws({ defaults: EVOLVING });
  await aws.drop('input/a.csv', INPUT);
  expect([aws.text('output/a.csv'), evaluatorCalls(aws)]).toEqual([
    (await balance(INPUT, EVOLVING)).text,
    0,
  ]);
});

test('drivers that hold the whole quota finish without evaluators', async () => {
  const table = mixedCsv({ common: 2500, rare: 60 });
  const aws = new SimulatedAws({ defaults: { ...EVOLVING, taskMemory: 4000 } });
  await aws.drop('input/free.csv', table);
  const calls = evaluatorCalls(aws);
  for (const name of ['a', 'b'])
    await aws.invoke('Trigger', aws.upload(`input/${name}.csv`, table));
  aws.quota = 1;
  aws.retryMs = 2;
  await aws.idle();
  expect([calls > 0, evaluatorCalls(aws)]).toEqual([true, calls]);
  expect([aws.text('output/a.csv'), aws.text('output/b.csv')]).toEqual(
    Array(2).fill((await balance(table, EVOLVING)).text),
  );
});

test('a task that cannot end in time is stopped before its function is, with advice', async () => {
  const aws = new SimulatedAws();
  let now = Date.now();
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => now);
  onTestFinished(() => clock.mockRestore());
  // Each read of the input stands for four minutes of unpacking.
  aws.s3.interfere = ({ caller, key, applied }) => {
    if (caller === 'Task' && key === 'input/a.csv.gz' && applied) now += 240_000;
  };
  await aws.drop('input/a.csv.gz', gzipSync(INPUT.repeat(1500), { level: 0 }));
  expect(aws.text('output/a.csv.gz.error.txt')).toMatch(
    /unpack needs more than 10 minutes.*split it into parts/,
  );
  expect(aws.invocations.filter(({ name }) => name === 'Task')).toHaveLength(1);
});

test.each([
  [{ archived: true }, /is archived. Restore it/],
  [{ kmsKey: 'key/1' }, /KMS key .* cannot be used/],
])(
  'an object that is %j is named so, is not retried, and can be resumed',
  async (state, message) => {
    const aws = new SimulatedAws();
    const event = aws.upload('input/a.csv', INPUT);
    Object.assign(aws.s3.objects.get('input/a.csv'), state);
    await aws.invoke('Trigger', event);
    await aws.idle();
    expect(aws.text('output/a.csv.error.txt')).toMatch(
      new RegExp(`${message.source}.*evenkeel resume`),
    );
    expect(aws.invocations.map(({ name }) => name)).toEqual(['Trigger', 'Advance']);
  },
);

test('evaluate gathers its samples of a table that no task could read, and scores alike', async () => {
  const wordy = INPUT.replace(/^r\d+/gm, (id) => id.padEnd(300, 'x'));
  const options = {
    command: 'evaluate',
    methods: ['rus'],
    classifier: 'tree',
    curve: false,
    folds: 2,
    weights: true,
  };
  const aws = new SimulatedAws({ defaults: { ...options, blockSize: 20_000, taskMemory: 10_000 } });
  await aws.drop('input/a.csv', wordy);
  const { results, stages } = JSON.parse(aws.text('output/a.csv.summary.json'));
  const { summary } = await compare(wordy, { methods: ['rus'], folds: 2, weights: true });
  expect(stages.map(({ name }) => name)).toContain('gather-rows');
  expect(results.map(({ rocAuc }) => rocAuc)).toEqual(summary.results.map(({ rocAuc }) => rocAuc));
  expect(aws.outputs).toEqual(['output/a.csv.report.html', 'output/a.csv.summary.json']);
});
