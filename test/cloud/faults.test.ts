import { expect, test } from 'vitest';
import { canResume, findJob, follow, reportOn, resume } from '../../lib/cloud/watch.js';
import { balance } from '../support/jobs.js';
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
  const aws = new SimulatedAws({ defaults: { ...defaults, blockSize: 25 }, laneSeconds: 0 });
  await expectSameOutput(aws);
  expect(aws.executions.size).toBeGreaterThan(1);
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
